"""The folders that the XDG Base Directory Specification names. It says that a relative path is to be ignored."""

import os
from contextlib import suppress


def _user_folder(variable: str, default: str) -> str:
    path = os.environ.get(variable, "")
    return path if os.path.isabs(path) else os.path.expanduser(default)


def user_cache() -> str:
    return os.path.join(_user_folder("XDG_CACHE_HOME", "~/.cache"), "hornbeam")


def user_packs() -> str:
    """The folder in which SWI-Prolog finds the user's packs."""
    return os.path.join(_user_folder("XDG_DATA_HOME", "~/.local/share"), "swi-prolog", "pack")


def installed_packs() -> list[str]:
    """Return the folder of each pack, the user's own first. Of two packs with one name, the first counts."""
    shared = list(filter(os.path.isabs, os.environ.get("XDG_DATA_DIRS", "").split(os.pathsep)))
    roots = [
        os.path.join(data, "swi-prolog", "pack") for data in shared or ("/usr/local/share", "/usr/share")
    ]
    packs: dict[str, str] = {}
    for root in (user_packs(), *roots):
        with suppress(OSError):
            for name in sorted(os.listdir(root)):
                packs.setdefault(name, os.path.join(root, name))
    return list(packs.values())
