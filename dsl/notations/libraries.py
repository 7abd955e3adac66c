"""What `library(Name)` stands for: a file of ours, a file in a pack, or one of SWI-Prolog's own."""

import os
import re
from collections.abc import Iterator, Sequence

from hornbeam.dsl.disk.folders import installed_packs
from hornbeam.dsl.model.errors import LIBRARY
from hornbeam.dsl.model.terms import Predicate

# The libraries that Hornbeam has a version of.
_OWN = {
    "dcg/basics": "basics.pl",
    "http/dcg_basics": "basics.pl",
    "dcg/high_order": "high_order.pl",
    "dcgs": "dcgs.pl",
    "format": "format.pl",
    "lambda": "lambda.pl",
    "reif": "reif.pl",
}
# The libraries of which Hornbeam has a part. The rest of each is left to SWI-Prolog.
PARTS = {
    "arithmetic": "arithmetic.pl",
    **dict.fromkeys(("semweb/rdf_db", "semweb/rdf11", "semweb/rdf_prefixes"), "rdf_prefixes.pl"),
}
# A file that loads one of these was written for Scryer Prolog.
ONLY_IN_SCRYER = ("dcgs", "clpz", "iso_ext", "si")
# Those that are loaded on demand, by the predicates that call for them.
AUTOLOADED: dict[str, set[Predicate]] = {
    "pure_input.pl": {
        Predicate((name, 3)) for name in ("syntax_error", "lazy_list_location", "lazy_list_character_count")
    },
    "shorthands.pl": {Predicate((name, 3)) for name in ("the words", "push back", "dict function")},
}
_FINITE_DOMAINS = (
    r"760 yfx #<==>, 750 xfy #==>, 750 yfx #<==, 740 yfx #\/, 730 yfx #\, 720 yfx #/\, 710 fy #\, "
    r"700 xfx #> #< #>= #=< #= #\= in ins in_set, 450 xfx .., 150 fx #"
)
# By the last part of a library's name, the operators that it exports.
_OPERATORS = {
    "bounds": r"760 yfx #<=>, 750 xfy #=>, 750 yfx #<=, 740 yfx #\/, 730 yfx #\, 720 yfx #/\, 710 fy #\, "
    r"700 xfx #> #< #>= #=< #= #\= in, 550 xfx ..",
    "chr": r"1200 xfx @, 1190 xfx pragma, 1180 xfx ==> <=>, 1130 xfx --->, 1100 xfx \, 500 yfx #, "
    "1150 fx constraints chr_constraint chr_preprocessor handler rules chr_type chr_declaration ?",
    "clpb": "300 fy ~, 500 yfx #",
    "clpfd": _FINITE_DOMAINS,
    "coinduction": "1150 fx coinductive",
    "html_write": "1150 fx html_meta",
    "http_server": "1150 fx html_meta",
    "json_convert": "1150 fx json_object",
    "persistency": "1150 fx persistent",
    "rdf11": "110 xfx @, 650 xfx ^^, 1150 fx rdf_meta",
    "rdf_db": "1150 fx rdf_meta",
    "rdf_prefixes": "1150 fx rdf_meta",
    "record": "1150 fx record",
    "rewrite_term": "1200 xfx ::=",
    "tables": "900 fy tnot",
    "wfs": "900 fy tnot",
    "xpath": "400 fx // /, 200 fy @",
}
# Packs that rewrite ordinary clauses. Without their text, a file that uses one would be read as something else.
REWRITING_PACKS = ("edcg", "func", "function_expansion")
_MODULE_HEADER = re.compile(rb"^:-\s*module\(", re.MULTILINE)


def operators_of(library: str) -> Iterator[tuple[int, str, str]]:
    for entry in filter(None, _OPERATORS.get(library.rpartition("/")[2], "").split(", ")):
        priority, kind, *names = entry.split()
        yield from ((int(priority), kind, name) for name in names)


def own_file(library: str) -> str | None:
    return os.path.join(LIBRARY, _OWN[library]) if library in _OWN else None


def candidates(library: str, user: str, folders: Sequence[str]) -> Iterator[str]:
    """Where to look, in order: the given folders, our own libraries, the pack around `user`, and installed packs."""
    name = library if library.endswith(".pl") else library + ".pl"
    yield from (os.path.join(folder, name) for folder in folders)
    if own := own_file(library):
        yield own
    folder = os.path.abspath(user)
    while folder != (folder := os.path.dirname(folder)):
        path = os.path.join(folder, "prolog", name)
        # Any folder may be called prolog, and hold an exercise called lists.pl.
        if not os.path.isfile(path) or _is_module(path):
            yield path
    packs = (pack for pack in installed_packs() if os.path.basename(pack) != "hornbeam")
    yield from (os.path.join(pack, "prolog", name) for pack in packs)


def _is_module(path: str) -> bool:
    try:
        with open(path, "rb") as stream:
            return bool(_MODULE_HEADER.search(stream.read(100_000)))
    except OSError:
        return False
