"""Every command and every Python example in the README and the manual runs."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.prolog
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    """A `console` block is commands after $, each with lines that its output must hold; ... is any text.

    A block that begins with a comment such as `% pets.dcg` is saved under that name.
    """
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}
    (data := tmp_path / "data").mkdir()
    env["XDG_DATA_HOME"] = str(data)
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if named := re.match(r"[%#;] (\w+\.\w+)\n", text):
            (tmp_path / named[1]).write_text(text, "utf-8")
        if language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True, capture_output=True)
        for entry in (
            re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.M)[1:] if language == "console" else ()
        ):
            command, *expected = entry.splitlines()
            if "activate" in command:
                continue
            done = subprocess.run(
                command,
                shell=True,
                cwd=tmp_path,
                env=env,
                capture_output=True,
                encoding="utf-8",
                stdin=subprocess.DEVNULL,
            )
            output = " ".join((done.stdout + done.stderr).split())
            assert done.returncode == 0 or (expected and "Traceback" not in output), output
            for part in (part for line in expected for part in line.split("...")):
                assert " ".join(part.split()) in output, command
