"""What is slow to make, kept on disk under a digest of all that it was made from.

The cache is never needed. An entry that is missing, damaged or cannot be written is made again in silence.
"""

import os
import sys
from contextlib import suppress
from functools import cache

from hornbeam.dsl.disk.folders import user_cache
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.model.errors import GrammarError

try:
    # This is the same function as hashlib's, whose import would also load OpenSSL.
    from _blake2 import blake2b
except ImportError:
    from hashlib import blake2b

_MAX_BYTES, _MAX_ENTRIES = 1_000_000_000, 1_000
_SUFFIX, _SEAL = ".entry", 32


def digest(*parts: object) -> str:
    whole = blake2b(digest_size=_SEAL)
    for part in (_version(), *parts):
        whole.update(part if type(part) is bytes else str(part).encode("utf-8", "surrogatepass"))
        whole.update(b"\0")
    return whole.hexdigest()


def fetch(name: str) -> bytes | None:
    with suppress(OSError), open(_path(name), "rb", buffering=0) as stream:
        seal, data = stream.read(_SEAL), stream.read()
        # The kernels trust what they load, so it must be whole, and the user's own.
        if os.fstat(stream.fileno()).st_uid == os.getuid() and seal == _seal(name, data):
            with suppress(OSError):
                os.utime(stream.fileno())
            return data
    return None


def store(name: str, data: bytes) -> None:
    with suppress(OSError, GrammarError):
        folder = os.path.dirname(path := _path(name))
        os.makedirs(folder, 0o700, exist_ok=True)
        is_new = not os.path.exists(path)
        write_safely(path, _seal(name, data) + data, is_precious=False)
        if is_new:
            _prune(folder)


def _path(name: str) -> str:
    if (folder := os.environ.get("HORNBEAM_CACHE") or user_cache()) == "off":
        raise OSError("the cache is off")
    return os.path.join(folder, name + _SUFFIX)


def _seal(name: str, data: bytes) -> bytes:
    seal = blake2b(name.encode(), digest_size=_SEAL)
    seal.update(data)
    return seal.digest()


def _prune(folder: str) -> None:
    """Those that were used longest ago go first."""
    entries = [(entry.stat(), entry.path) for entry in os.scandir(folder) if entry.name.endswith(_SUFFIX)]
    total = 0
    for number, (stat, path) in enumerate(sorted(entries, key=lambda entry: -entry[0].st_mtime)):
        total += stat.st_size
        if total > _MAX_BYTES or number >= _MAX_ENTRIES:
            os.remove(path)


@cache
def _version() -> str:
    """The version is the code itself, as its files' sizes and times tell it, so no change can be forgotten."""
    here = os.path.dirname(os.path.dirname(__file__))
    folders, stamps = [here, os.path.join(os.path.dirname(here), "engine")], []
    for folder in folders:
        for entry in os.scandir(folder):
            if not entry.is_dir():
                # A compiled module stands for its declarations and headers.
                if not entry.name.endswith((".pxd", ".h")):
                    stamps.append((stat := entry.stat()).st_mtime_ns + stat.st_size)
            elif entry.name != "__pycache__":
                folders.append(entry.path)
    return blake2b(os.fsencode(f"{here} {sys.version} {sorted(stamps)}"), digest_size=_SEAL).hexdigest()
