"""A Prolog program with its blocks compiled. SWI-Prolog reads the program, and expand.pl does the work."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hornbeam.prolog.process.installing import PACK
from hornbeam.prolog.process.worker import NoSwiProlog

_SCRIPT = Path(__file__).with_name("expand.pl")
_DEFINES_SPAN_LATE = 3


def expanded_program(program: str) -> bytes | None:
    """Return the program's text, in its own encoding; None if SWI-Prolog has printed an error or has been halted."""
    if shutil.which("swipl") is None:
        raise NoSwiProlog
    status, text = _run(program, [])
    if status == _DEFINES_SPAN_LATE and text:
        status, text = _run(program, text.decode().split("\n"))
    return text if status == 0 else None


def _run(program: str, modules_with_span: list[str]) -> tuple[int, bytes | None]:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "expanded")
        options = [
            "-q",
            "-f",
            "none",
            "-p",
            f"library={PACK / 'prolog'}",
            "-g",
            "expand_program",
            "-t",
            "halt",
        ]
        command = ["swipl", *options, str(_SCRIPT), "--", program, str(output), *modules_with_span]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=False)
        # Standard output may be where the result goes.
        sys.stderr.write(done.stdout.decode(errors="replace"))
        return done.returncode, output.read_bytes() if output.exists() else None
