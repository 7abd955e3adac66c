"""What `parse` does with each sentence."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hornbeam.api.parser import Parser
from hornbeam.api.records import first_few, record
from hornbeam.api.tokens import tagged
from hornbeam.api.wording import plural
from hornbeam.cli.output import Exit, exit_for, progress
from hornbeam.cli.results import describe, describe_best, describe_differences
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.errors import GrammarError
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.native.verdicts import NoVerdict, Status
from hornbeam.engine.reading.ambiguity import Readings
from hornbeam.engine.run.result import Result, Work

if TYPE_CHECKING:
    from hornbeam.engine.assist.repair import Repair

# A text, or the fields of a JSON object.
Shown = str | dict[str, Any]
# Takes a sentence, the result that is shown for it, and a remark on that.
Keep = Callable[[str, Result, str], None]
_MAX_ECHO_LENGTH = 10_000
_MIN_LENGTH_FOR_PROGRESS = 20_000


@dataclass(frozen=True)
class View:
    """What to show of each sentence. It is pickled for the workers. `max_edits` is 0 without --repair."""

    is_json: bool
    limit: int
    first: bool
    arguments: bool
    differences: bool
    best: int | None
    max_edits: int
    has_tags: bool
    width: int
    partial: bool = False
    # Whether even a long file gets its trees.
    all_trees: bool = False
    recover: bool = False

    @property
    def needs_whole_input(self) -> bool:
        return bool(
            self.differences or self.best or self.max_edits or self.has_tags or self.partial or self.arguments
        )

    def __call__(self, parser: Parser, text: str) -> tuple[Shown, Exit]:
        return self.show(parser, text, self.parse(parser, text))

    def parse(self, parser: Parser, text: str | Lattice) -> Result:
        if isinstance(text, Lattice):
            return parser.parse(text, first=self.first, partial=self.partial)
        try:
            is_split = self.has_tags and len(text) <= limits.SENTENCE_CHARACTERS
            with _progress(parser, text):
                result = parser.parse(
                    tagged(text) if is_split else text, first=self.first, partial=self.partial
                )
                return parser.recovered(result) if self.recover else result
        except (GrammarError, NoVerdict) as fault:
            if isinstance(fault, GrammarError):
                # As in any other result, which may go into a page that is mailed.
                fault.file = os.path.basename(fault.file)
            return Result(parser.strategy, text.split(), Status.ERROR, Work()).stop_with(
                NoVerdict(str(fault))
            )

    def show(
        self, parser: Parser, text: str, result: Result, keep: Keep = lambda *_: None
    ) -> tuple[Shown, Exit]:
        """Whatever happens to one sentence, the next can follow."""
        text = result.file or text
        text = text if len(text) <= _MAX_ECHO_LENGTH else f"{text[:_MAX_ECHO_LENGTH]} ..."
        kept = text, result, ""
        try:
            if not self.max_edits or result.status != Status.REJECTED:
                shown = (
                    self._record(parser, result) if self.is_json else self._described(parser, text, result)
                )
            else:
                found = parser.repair(result.tokens, self.max_edits)
                if found:
                    words, verdict, edits = _in_words(found, parser.setup.chars)
                    kept = words, found.result, f"'{text}' is {verdict} {'; '.join(edits)}."
                shown = self._repaired(parser, text, result, found)
            status = Exit.FAILURE if result.errors else exit_for(result)
        except (NoVerdict, MemoryError) as stop:
            stopped = Result(result.strategy, result.tokens, Status.ERROR, result.work).stop_with(stop)
            shown, status = (
                record(stopped, 0) if self.is_json else describe(text, stopped, 0),
                Exit.NO_VERDICT,
            )
        keep(*kept)
        return shown, status

    def _best(self, result: Result) -> int | None:
        """The paths of a lattice have weights, whether the grammar has any or not."""
        return self.best or (self.limit if result.input and type(result.input[0]) is Lattice else None)

    def _record(self, parser: Parser, result: Result) -> dict[str, Any]:
        best = self._best(result)
        fields = record(
            result,
            self.limit,
            self.arguments,
            parser.grammar.weighted or best != self.best,
            best,
            self.all_trees,
        )
        if self.partial:
            fields["ends"] = [answer.end for answer in first_few(result.answers(), self.limit)[0]]
        if self.differences:
            fields["differences"] = [
                {
                    "phrase": fork.phrase[:3],
                    "ways": [{"daughters": [d[:3] for d in way], "count": n} for _, way, n in fork.ways],
                }
                for fork in (Readings(result.forest()).forks() if result else ())
            ]
        return fields

    def _described(self, parser: Parser, text: str, result: Result) -> str:
        if result and self.differences:
            return describe_differences(text, result, self.limit, parser.setup.chars)
        if result and (best := self._best(result)):
            return describe_best(text, result, best, self.width, self.arguments)
        return describe(text, result, self.limit, self.width, self.arguments, self.all_trees)

    def _repaired(self, parser: Parser, text: str, result: Result, found: "Repair | None") -> Shown:
        if self.is_json:
            mended = found and self._record(parser, found.result) | {
                "edits": [e._asdict() for e in found.edits]
            }
            return record(result, 0) | {"repair": mended}
        if found is None:
            return (
                f"{describe(text, result, 0)}\nfound no repair with {plural(self.max_edits, 'edit')} or fewer"
            )
        words, verdict, edits = _in_words(found, parser.setup.chars)
        lines = [text, verdict, *(f"  {edit}" for edit in edits)]
        return "\n".join([*lines, self._described(parser, words, found.result)])


@contextmanager
def _progress(parser: Parser, text: str) -> Iterator[None]:
    if len(text) < _MIN_LENGTH_FOR_PROGRESS:
        yield
        return
    name, length = (
        getattr(text, "name", None) or "the text",
        len(text if parser.setup.chars else text.split()),
    )

    def status() -> str:
        # Only the top-down machine can tell how far it has come.
        reached = parser.runners.reached
        return f"parsing {name}" + (f": {min(reached / max(length, 1), 1):.0%}" if reached else "")

    with progress() as show:
        show(status)
        yield


def _in_words(repair: "Repair", chars: bool) -> tuple[str, str, list[str]]:
    """The mended sentence, the verdict and the edits."""
    return (
        ("" if chars else " ").join(map(str, repair.result.tokens)),
        f"rejected; it parses after {plural(len(repair.edits), 'edit')}:",
        [edit.describe("character" if chars else "word") for edit in repair.edits],
    )
