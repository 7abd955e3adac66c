"""library(hornbeam) as a pack of the user's SWI-Prolog. It only points at this installation, so it never goes stale."""

import shutil
import sys
from importlib.resources import files
from pathlib import Path

from hornbeam.dsl.disk.folders import user_packs
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import Struct
from hornbeam.prolog.compiler.listing import Listing

PACK = Path(str(files("hornbeam.prolog") / "pack"))
_MARK = "Written by `hornbeam swipl --install`."


def install() -> Path:
    """Raises ValueError if another pack has the name."""
    folder, listing = _own_folder(), Listing(STANDARD)
    listing.comment(_MARK)
    listing.directive(Struct("encoding", "utf8"))
    listing.directive(Struct("include", str(PACK / "prolog" / "hornbeam.pl")))
    listing.add(Struct(":", "hornbeam_helper", Struct("python", sys.executable)))
    (folder / "prolog").mkdir(parents=True, exist_ok=True)
    write_safely(folder / "prolog" / "hornbeam.pl", listing.text())
    write_safely(folder / "pack.pl", (PACK / "pack.pl").read_text("utf-8"))
    return folder


def uninstall() -> Path | None:
    if not (folder := _own_folder()).exists():
        return None
    shutil.rmtree(folder)
    return folder


def _own_folder() -> Path:
    folder = Path(user_packs(), "hornbeam")
    library = folder / "prolog" / "hornbeam.pl"
    if folder.exists() and not (library.is_file() and _MARK in library.read_text("utf-8", "replace")):
        raise ValueError(f"{folder} was not made by this command, and is left as it is")
    return folder
