"""What the loader has to tell about a grammar, apart from the grammar itself."""

from hornbeam.dsl.model.errors import WITHHELD, GrammarError, Note, Place, withheld_error
from hornbeam.dsl.model.records import field, record
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Nonterminal


@record(eq=False)
class LoadReport:
    """The texts that a grammar was read from, and the notes about them. No parse depends on the notes."""

    # The texts, by file name.
    sources: dict[str, Source] = field(default_factory=dict)
    # The files that no message may quote.
    private_files: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # The note about each nonterminal that has no rule.
    undefined: dict[Nonterminal, Note] = field(default_factory=dict)
    # The rules that a subtraction has used, which may have left no call of them.
    inlined: set[Nonterminal] = field(default_factory=set)
    # The notes that only `check` shows.
    remarks: list[Note] = field(default_factory=list)

    def error(self, place: Place, problem: str, hint: str = "") -> GrammarError:
        """Make an error that quotes its line, unless the file is private."""
        if place.file in self.private_files:
            return withheld_error(place)
        if place.line and place.file in self.sources:
            return self.sources[place.file].error(place, problem, hint)
        return GrammarError(problem, place, hint=hint)

    def printable(self, note: Note) -> Note:
        return note._replace(text=WITHHELD) if note.place.file in self.private_files else note
