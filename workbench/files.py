"""Writing a file so that a failure midway leaves the old one as it was."""

import os
import stat
import tempfile
from contextlib import suppress

from hornbeam.dsl.errors import GrammarError, Place
from hornbeam.dsl.source import FilePath


def write_safely(path: FilePath, content: str | bytes) -> None:
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device cannot be replaced.
            with open(path, "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise GrammarError(f"cannot write this file: {cause}", Place(os.fspath(path), 0, 0)) from None


def _replace(path: str, data: bytes) -> None:
    handle, draft = tempfile.mkstemp(dir=os.path.dirname(path), prefix=".hornbeam-")
    try:
        with open(handle, "wb") as stream:
            stream.write(data)
            stream.flush()
            os.fchmod(handle, stat.S_IMODE(os.stat(path).st_mode) if os.path.exists(path) else 0o644)
            os.fsync(handle)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
