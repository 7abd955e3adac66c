"""Writing a file so that a failure midway leaves the old one as it was."""

import os
import stat
from contextlib import suppress

from hornbeam.dsl.disk.decoding import FilePath
from hornbeam.dsl.model.errors import GrammarError, Place


def is_stream(path: FilePath) -> bool:
    """Standard output, a pipe or a device, which cannot be replaced."""
    return path == "-" or (os.path.exists(path) and not os.path.isfile(path))


def write_safely(path: FilePath, content: str | bytes, is_precious: bool = True) -> None:
    """What is not precious need not outlast a power cut."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if is_stream(path):
            with open(os.dup(1) if path == "-" else path, "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data, is_precious)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise GrammarError(f"cannot write this file: {cause}", Place(os.fspath(path), 0, 0)) from None


def _replace(path: str, data: bytes, is_precious: bool) -> None:
    draft = os.path.join(os.path.dirname(path), f".hornbeam-{os.urandom(8).hex()}")
    handle = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
    try:
        with open(handle, "wb") as stream:
            stream.write(data)
            stream.flush()
            if os.path.exists(path):
                os.fchmod(handle, stat.S_IMODE(os.stat(path).st_mode))
            if is_precious:
                os.fsync(handle)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
