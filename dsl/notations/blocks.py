"""`:- begin_grammar(Options).` and `:- end_grammar.` in a Prolog file.

The rules between them are read like any others. Of the options, only `table` says something about the grammar.
"""

from hornbeam.dsl.model.terms import NIL, Term, is_a, list_parts
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.notations.importing import indicators
from hornbeam.dsl.notations.load_context import Site

_STRATEGIES = ("auto", "topdown", "bup", "bup_memo", "tabled")


class GrammarBlocks:
    """Checks that the directives come in pairs, as library(hornbeam) does."""

    def __init__(self) -> None:
        # By its file, where each block that has not ended begins.
        self._open: dict[str, Site] = {}

    def begin(self, options: Term, site: Site, file: str) -> None:
        error = site.reader.source.error
        if earlier := self._open.get(file):
            raise error(site.place, f"the grammar that begins at line {earlier.place.line} has not ended")
        self._open[file] = site
        given, tail = list_parts(options)
        if tail is not NIL:
            raise error(site.place, "the options of begin_grammar must be a list")
        for option in given:
            if is_a(option, "table", 1):
                site.module.tabled.update(indicators(option.args[0]))
            elif not is_a(option, "pure", 1) and not _is_strategy(option):
                hint = f"the options are table(List), pure(List) and strategy(S), with S in {', '.join(_STRATEGIES)}"
                raise error(site.place, f"unknown option {write(option, names=own_names)}", hint)

    def end(self, site: Site, file: str) -> None:
        if self._open.pop(file, None) is None:
            raise site.reader.source.error(site.place, "this end_grammar has no begin_grammar")

    def end_file(self, file: str) -> None:
        if site := self._open.pop(file, None):
            raise site.reader.source.error(site.place, "this begin_grammar has no end_grammar")


def _is_strategy(option: Term) -> bool:
    if not is_a(option, "strategy", 1):
        return False
    return write(option.args[0]).strip("'").removeprefix("prolog-").replace("-", "_") in _STRATEGIES
