"""`Parser.read_each`: opens a stream, and words the error of a record that does not parse."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from typing import IO, TYPE_CHECKING, Any, NoReturn

from hornbeam.api.errors import ParseError, error_for, is_fault
from hornbeam.dsl.analysis.token_kinds import BYTES, TERMS
from hornbeam.dsl.disk.arrivals import Arrivals
from hornbeam.dsl.disk.decoding import FilePath, check_encoding, unreadable
from hornbeam.engine.input.stream import MakeInput, Stream
from hornbeam.engine.native.verdicts import GoalThrew, NoVerdict, Status, Unsupported
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.records import Fault, RecordReader
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.runners import OwnStrategy, Runners

if TYPE_CHECKING:
    from hornbeam.api.recovery import Recoverer


class StreamReader:
    """Reads the streams of one parser. Raises Unsupported if that parser cannot read a stream."""

    def __init__(
        self,
        whole: Runners,
        own: OwnStrategy,
        make_input: MakeInput,
        timeout: float | None,
        keeps_returns: bool,
    ) -> None:
        self._setup, self._timeout, self._keeps_returns = whole.setup, timeout, keeps_returns
        if not own.is_on_machine and self._setup.strategy != "auto":
            problem = f"{self._setup.strategy} needs its whole input, so it cannot read record by record"
            raise Unsupported(f"{problem}; try auto, descent or descent-memo")
        if self._setup.tokens.kind == TERMS and not self._setup.has_lexer:
            raise Unsupported(
                "a list of terms cannot be read record by record; characters, bytes and words can"
            )
        if whole.vocabulary.is_learned or whole.facts.is_latent:
            raise Unsupported(
                "a learned grammar cannot read record by record; parse each sentence on its own"
            )
        self._whole = whole
        self._records = RecordReader(whole, own, make_input, timeout)
        self._make_open_input: MakeInput | None = None
        if self._setup.has_lexer:
            from hornbeam.engine.run.lexing import StreamLexer

            self._make_open_input = partial(StreamLexer(self._setup).input, timeout=timeout)

    def answers(self, source: FilePath | IO[Any], encoding: str | None, recover: bool) -> Iterator[Answer]:
        """Check the arguments now. A path is opened when the first answer is asked for."""
        if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
            hint = "; for bytes, use io.BytesIO" if isinstance(source, bytes | bytearray) else ""
            raise TypeError(f"read_each takes a path or an open file, not {type(source).__name__}{hint}")
        return self._answers(source, check_encoding(encoding), recover)

    def _answers(self, source: FilePath | IO[Any], encoding: str | None, recover: bool) -> Iterator[Answer]:
        with ExitStack() as stack:
            if isinstance(source, str | os.PathLike):
                try:
                    source = stack.enter_context(open(source, "rb"))
                except OSError as error:
                    raise unreadable(source, error) from None  # type: ignore[arg-type]
            name = getattr(source, "name", None)
            name = name if isinstance(name, str) and name else "<stdin>" if name == 0 else "<stream>"
            arrivals = Arrivals(source, name, encoding, self._setup.tokens.kind == BYTES, self._keeps_returns)
            has_words = not (self._setup.chars or self._setup.has_lexer)
            stream = Stream(arrivals, self._records.make_input, has_words, self._make_open_input)
            yield from self._records.answers(stream, self._error_for, self._recover if recover else None)

    @cached_property
    def _recoverer(self) -> "Recoverer":
        from hornbeam.api.recovery import Recoverer

        return Recoverer(self._whole, self._timeout, _no_assistant, is_record=True)

    def _recover(self, fault: Fault) -> Result:
        input, rejected, before = fault
        result = self._recoverer(input, rejected) if is_fault(rejected) else rejected
        for error in result.errors:
            if error.offset is not None:
                error.offset += before - input.origin.offset
        return result

    def _error_for(self, fault: Fault) -> Exception:
        from hornbeam.api.explanations import Explainer

        input, result, before = fault
        place = input.place(0)
        where = f"{place}:{place.column}"
        if result:
            offset = before + input.offset(0)
            start = self._setup.grammar.indicator(self._setup.plan.start_key)
            message = f"{where}: {start} has matched nothing here, so reading cannot go on"
            hint = "hint: a record must take some input; is the start symbol that of one record?"
            return ParseError(f"{message}\n{hint}", input.file, place.line, place.column, offset=offset)
        if result.status is Status.REJECTED or type(result.stop) is GoalThrew:
            explainer = Explainer(self._records.runners, self._timeout, _no_assistant)
            result.explain = result.explain or (lambda result: explainer(input, result))
            error = error_for(result)
            if isinstance(error, ParseError) and error.offset is not None:
                error.offset += before - input.origin.offset
            return error
        kind = type(result.stop) if isinstance(result.stop, NoVerdict) else NoVerdict
        return kind(f"{where}: {result.message}")


def _no_assistant() -> NoReturn:
    """The assistant would take the records in a window for one sentence."""
    raise NoVerdict
