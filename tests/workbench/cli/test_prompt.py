"""The prompt, in a real terminal."""

import os
import sys
import time

import pexpect
import pyte
import pytest


class Terminal:
    def __init__(self, *arguments):
        self.screen = pyte.Screen(100, 40)
        self._stream = pyte.ByteStream(self.screen)
        env = os.environ | {"TERM": "xterm"}
        self.child = pexpect.spawn(
            sys.executable, ["-m", "hornbeam", *arguments], env=env, dimensions=(40, 100)
        )
        self.screen.write_process_input = self.child.send

    def wait_for(self, text, holds=lambda: True):
        deadline = time.monotonic() + 60
        while text not in "\n".join(self.screen.display) or not holds():
            assert time.monotonic() < deadline, "\n".join(self.screen.display)
            try:
                self._stream.feed(self.child.read_nonblocking(65536, 0.1))
            except pexpect.TIMEOUT:
                continue

    def marked(self):
        return "".join(
            cell.data for cell in self.screen.buffer[self.screen.cursor.y].values() if cell.underscore
        )


@pytest.fixture
def grammar(tmp_path):
    path = tmp_path / "g.dcg"
    path.write_text("s --> n(N), v(N).\nn(pl) --> [they].\nv(sg) --> [sings].\nv(pl) --> [dance].\n")
    return path


def test_the_prompt_completes_marks_and_reloads(grammar):
    terminal = Terminal("parse", str(grammar))
    try:
        terminal.wait_for("the beginning of a sentence")
        terminal.child.send("they sings now")
        terminal.wait_for("'sings' cannot come here", lambda: terminal.marked() == "sings")
        terminal.child.send("\x15they d\t")
        terminal.wait_for("> they dance", lambda: not terminal.marked())
        terminal.wait_for("a whole sentence")
        terminal.child.send("\r")
        terminal.wait_for("1 parse in")
        grammar.write_text("s --> [oops")
        terminal.wait_for("The grammar stays as it was.")
        grammar.write_text("s --> [hello] ; [hello].  s --> t.  t --> [hello].")
        terminal.wait_for("Reloaded")
        terminal.child.send("hello\r")
        terminal.wait_for(
            "2 parses in", lambda: terminal.screen.display[terminal.screen.cursor.y].strip() == ">"
        )
        terminal.child.sendeof()
        with pytest.raises(pexpect.EOF):
            terminal.wait_for("what never comes")
        assert terminal.child.wait() == 0
    finally:
        terminal.child.close(force=True)
