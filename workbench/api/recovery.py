"""`recover=True`: the errors of a rejected input, and an answer for the rest of it."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import takewhile
from typing import Any, NoReturn

from hornbeam.api.declarations import Declarations
from hornbeam.api.errors import error_for, is_fault
from hornbeam.api.explanations import Explainer
from hornbeam.dsl.analysis.neighbours import Neighbours
from hornbeam.dsl.analysis.prefixes import for_records
from hornbeam.dsl.analysis.skipping import for_all_records, has_independent_phrases, mark, with_skipping
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import Term
from hornbeam.dsl.model.token_layer import is_stray
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.rejection import OpenRule, Rejection
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.native.verdicts import NoVerdict, Status, Unsupported, WantsInput
from hornbeam.engine.recovery.drafts import Draft, Edits, Source
from hornbeam.engine.recovery.phrases import costs
from hornbeam.engine.recovery.search import Fault, FaultSearch, Outside
from hornbeam.engine.recovery.spellings import Spellings
from hornbeam.engine.recovery.trials import Effects, Trials, restore
from hornbeam.engine.run.lexing import Lexer
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.runners import Runners

# The draft for a message goes on for so many characters after its fault. A draft of tokens has only the next.
_CHARACTERS_AFTER_FAULT = 200

_OUTSIDE = "no phrase that recover/1 names can take this fault, so there is no answer"


class Recoverer:
    """Recovers from the faults in one parser's inputs. With `is_record`, an input is a window on a stream."""

    def __init__(
        self,
        runners: Runners,
        timeout: float | None,
        assistant: Callable[[], Assistant],
        is_record: bool = False,
    ) -> None:
        self._setup, self._timeout, self._is_record = runners.setup, timeout, is_record
        self._assistant, self._lock = assistant, new_lock()
        self._has_effects = runners.facts.has_effects
        self._may_shorten = not self._has_effects and has_independent_phrases(self._setup.plan)
        self._grammar = with_skipping(self._setup.plan, self._setup.tokens.kind)

    @cached_property
    def _trials(self) -> Trials:
        """In a stream, a trial goes on into the next records, which show whether an edit is right."""
        grammar, start = self._grammar, self._setup.start
        return self._trials_of(*(for_all_records(grammar, start) if self._is_record else (grammar, start)))

    @cached_property
    def _reader(self) -> Trials:
        return (
            self._trials_of(*for_records(self._grammar, self._setup.start))
            if self._is_record
            else self._trials
        )

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(self._trials.setup.plan)

    @cached_property
    def _declarations(self) -> Declarations:
        """All errors share this, as it compiles grammars of its own."""
        return Declarations(self._trials.setup)

    def _trials_of(self, grammar: Grammar, start: Term) -> Trials:
        digest = self._setup.grammar.digest
        grammar.digest = digest and f"{digest} skipping {self._setup.tokens.kind} {len(grammar.rules)}"
        return Trials(replace(self._setup, strategy="auto", grammar=grammar, start=start))

    def __call__(self, input: Input, rejected: Result) -> Result:
        """Return a parse with `errors`, or else the result for the fault or the limit that has ended the recovery."""
        try:
            with self._lock:
                return self._recovered(input, rejected).after(rejected, "recovery")
        except _Stands:
            return rejected
        except NoVerdict as stop:
            return Result(rejected.strategy, input.tokens, Status.ERROR, rejected.work).stop_with(stop)

    def _recovered(self, input: Input, rejected: Result) -> Result:
        if input.is_uncertain:
            raise Unsupported("recovery needs one list of plain words, without tags or a lattice")
        clock = Clock(self._timeout)
        printed = self._begin(rejected) if self._has_effects else ""
        if input.bounds is not None and len(input.tokens) and is_stray(input.tokens[-1]):
            input = self._past_strays(input, clock)
        source = Source(input, self._setup.tokens.kind)
        spellings = Spellings(self._setup.grammar, self._trials.vocabulary, source, self._neighbours)
        search = FaultSearch(source, self._trials, spellings, lambda: _left(clock), self._may_shorten)
        try:
            faults, masks = self._search(source, search, clock)
        except Outside as outside:
            last = outside.fault
            if input.is_open and outside.fault.offset == source.length:
                raise WantsInput from None
            if not search.faults or outside.fault is search.faults[0]:
                raise _Stands from None
            earlier = takewhile(lambda fault: fault.offset < last.offset, search.faults)
            messages = (self._rejection(source, fault, clock).message or "" for fault in earlier)
            hints = ["an earlier error is " + message.partition("\n")[0] for message in messages]
            return self._rejection(source, last, clock, _OUTSIDE, *hints)
        if input.is_open and masks[-1].end == source.length:
            raise WantsInput
        masked = source.masked(masks)
        if self._has_effects:
            result, effects = self._reader.read_with_effects(masked, self._timeout)
            if result and effects:
                self._finish(rejected, printed, effects)
        else:
            result = self._reader.read(masked, self._timeout)
        _check_parsed(result)
        # The machine keeps the masked tokens for its replays. Trees show the input's own.
        result.tokens = masked.tokens = input.tokens
        result.strategy = rejected.strategy
        hint = (
            f"that makes {limits.RECOVERED_ERRORS} errors, so the rest is not read"
            if search.has_given_up
            else ""
        )

        def errors(clock: Clock) -> list[Exception]:
            return [
                error_for(self._rejection(source, fault, clock, hint if fault is faults[-1] else ""))
                for fault in faults
            ]

        def later() -> list[Exception]:
            with self._lock:
                return errors(Clock(self._timeout))

        # The next recovery would change the database that the messages need. A stream moves their offsets at once.
        is_now = self._has_effects or self._is_record
        result.errors = errors(clock) if is_now else _Deferred(later, len(faults))
        return result

    @cached_property
    def _lexer(self) -> Lexer:
        return Lexer(self._setup, goes_on=True)

    def _past_strays(self, input: Input, clock: Clock) -> Input:
        """The usual lexer stops at the first character at which nothing matches."""
        whole = self._lexer.input(input.given, _left(clock), input.origin)  # type: ignore[arg-type]
        whole.journal, whole.is_open, whole.line_before = input.journal, input.is_open, input.line_before
        return whole

    def _search(self, source: Source, search: FaultSearch, clock: Clock) -> tuple[list[Fault], Edits]:
        while True:
            search.run(self._setup.plan.start_key if self._is_record else None)
            draft = Draft(source, search.all_edits(), search.limit)
            result = self._trials.read(draft.input, _left(clock))
            _check_parsed(result)
            if not search.faults:
                raise _Stands
            try:
                return costs(draft, next(result.trees()), search.faults, self._grammar)
            except Outside as outside:
                if outside.fault.offset in search.to_mask:
                    raise
                search.to_mask.add(outside.fault.offset)

    # Effects. The rejected parse has had its own, so the last parse adds only what is new.

    def _begin(self, rejected: Result) -> str:
        """Give the trials the database from which the rejected parse began. Return what that parse has printed."""
        search = rejected.search
        if search is None or "swi-prolog" in rejected.route[-1]:
            raise Unsupported(
                "a grammar with effects can recover only on the top-down machine, which can undo them; "
                "try auto, descent or descent-memo"
            )
        with search.repeated(self._timeout) as solver:
            database = solver.state_as_goal()
            try:
                solver.run(search.query(), max_solutions=1)
            except NoVerdict:
                if rejected.stop is None:
                    raise
            printed: str = solver.foreign.printed()
        for trials in (self._trials, self._reader):
            restore(trials.solver, database)
        return printed

    def _finish(self, rejected: Result, printed: str, effects: Effects) -> None:
        restore(rejected.search.solver, effects.database)
        shared = takewhile(lambda pair: pair[0] == pair[1], zip(printed, effects.printed, strict=False))
        sys.stderr.write(effects.printed[sum(1 for _ in shared) :])

    def _rejection(self, source: Source, fault: Fault, clock: Clock, *hints: str) -> Result:
        """Reject a draft in which the earlier faults are mended and the later ones left out."""
        after = _CHARACTERS_AFTER_FAULT if source.is_text else 1
        draft = Draft(source, fault.shortened or fault.before, min(fault.offset + after, source.length))
        result = self._trials.read(draft.with_lexemes(), _left(clock))
        # The assistant's grammar has no masks.
        marks = [mark(self._grammar, key) for key in self._grammar.recovering]
        has_masks = any(each in draft.input.tokens for each in marks)
        explainer = _DraftExplainer(
            self._trials, self._timeout, _no_assistant if has_masks else self._assistant, self._declarations
        )
        explainer.draft, explainer.parsed, explainer.hints = draft, result.source or draft.input, hints
        result.explain = lambda result: explainer(source.input, result)
        result.tokens, result.source, result.file = source.input.tokens, source.input, source.input.file
        return result


class _Deferred(Sequence[Any]):
    """Errors that are worded when the first is read."""

    def __init__(self, make: Callable[[], list[Exception]], count: int) -> None:
        self._make, self._count = make, count

    @cached_property
    def _errors(self) -> list[Exception]:
        return self._make()

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._errors[index]

    def __iter__(self) -> Iterator[Exception]:
        return iter(self._errors)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._errors,)


class _Stands(Exception):
    """The first fault cannot be skipped."""


class _DraftExplainer(Explainer):
    """Explains the rejection of a draft, at the places of its source."""

    draft: Draft
    parsed: Input
    hints: Sequence[str]

    def rejection(self, input: Input, result: Result) -> Rejection:
        draft, grammar = self.draft, self._setup.grammar
        rejection = super().rejection(self.parsed, result)
        names = tuple(self._named(grammar.rules_for[key][0]) for key in grammar.recovering)
        rules: list[OpenRule] = []
        phrase_starts = set()
        for name, position in reversed(rejection.open_rules):
            if name in names:
                phrase_starts.add(position)
            # What was left out before a recovering phrase belongs to its callers.
            offset = draft.offset if position in phrase_starts else draft.end_before
            rules.insert(0, OpenRule(name, position if position is None else offset(position)))
        rejection.input, rejection.open_rules = input, rules
        rejection.position, rejection.viable = (
            position if position is None else draft.offset(position)
            for position in (rejection.position, rejection.viable)
        )
        rejection.hints += filter(None, self.hints)
        return rejection


def _left(clock: Clock) -> float | None:
    clock.check()
    return clock.remaining()


def _check_parsed(result: Result) -> None:
    """A rule may refuse a skipped phrase, and the fault then stands. Any other stop is raised."""
    if not result:
        raise _Stands if is_fault(result) else error_for(result)


def _no_assistant() -> NoReturn:
    raise NoVerdict
