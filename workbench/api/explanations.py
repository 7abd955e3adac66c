"""Why and where an input has not parsed, from the top-down machine's probes and from the assistant's chart."""

import time
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from hornbeam.api.auto import MAX_RULES_FOR_MACHINE
from hornbeam.dsl.analysis.token_kinds import BYTES, TERMS
from hornbeam.dsl.model.errors import Place, pointing_at
from hornbeam.dsl.model.grammar import Rule
from hornbeam.dsl.model.source import composed
from hornbeam.dsl.model.terms import is_a
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.expectations import END, Expected, alphabet, described, listed, quoted
from hornbeam.engine.assist.rejection import Reasons, reasons
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Document, Places
from hornbeam.engine.input.lattice import Lattice, is_uncertain
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.native.verdicts import NoVerdict, Status
from hornbeam.engine.run.adaptive import AdaptiveRunner
from hornbeam.engine.run.failures import Stop
from hornbeam.engine.run.result import Result
from hornbeam.engine.solver.builtins.errors import NeedsProlog

# Without a time limit, an explanation gets so many seconds, and so many times as long as the parse took.
_SECONDS, _PARSES = 3.0, 10
# The assistant's chart is too slow for more tokens than this.
_MAX_TOKENS_FOR_CHART = 2_000
_MAX_RULES_SHOWN = 3


class Explainer:
    """What the explanations for one parser share."""

    def __init__(
        self, setup: Setup, vocabulary: Vocabulary, timeout: float | None, assistant: Callable[[], Assistant]
    ) -> None:
        self.setup, self.vocabulary, self.timeout, self.assistant = setup, vocabulary, timeout, assistant

    @cached_property
    def machine(self) -> AdaptiveRunner:
        """For the results of other strategies. It has no trust, so that no effect on a file happens twice."""
        runner = AdaptiveRunner(replace(self.setup, trust=False))
        runner.takes_unknown_words = True
        return runner


class Explanation:
    """Of one input, as it was `given`. All its parts together have what the parse has left of the time limit."""

    def __init__(self, explainer: Explainer, given: Any, result: Result) -> None:
        self._explainer, self._setup, self._given = explainer, explainer.setup, given
        self._tokens, self._verdict, self._probe = result.input, result.verdict or "", result.probe
        self._has_thrown = result.status is Status.ERROR
        limit, spent = explainer.timeout, result.work.seconds
        self._seconds = _SECONDS + _PARSES * spent if limit is None else limit - spent
        self._is_lattice = bool(self._tokens) and type(self._tokens[0]) is Lattice

    @cached_property
    def message(self) -> str:
        if self._is_lattice:
            return self._verdict if self._has_thrown else "no path of the lattice parses"
        if self._has_thrown:
            is_placed = type(self._given) is Document or self._verdict.startswith("syntax_error(")
            return (
                self._placed(self._verdict.partition(" (pure_input.pl:")[0], [])
                if is_placed and self.place
                else self._verdict
            )
        doubt = [self._setup.tokens.doubt] if self._setup.tokens.doubt else []
        # The assistant knows most about a sentence of words.
        if self._has_words and type(self._given) is not Document and self._reasons.lines:
            return "\n  ".join([*self._reasons.lines, *doubt])
        if self._position is None:
            return "\n  ".join([*(self._reasons.lines or [self._verdict]), *doubt])
        return self._placed(self._problem(self._position), [*self._details(self._position), *doubt])

    @cached_property
    def place(self) -> Place | None:
        return None if self._position is None else self._places.place(self._position)

    @property
    def expected(self) -> list[str]:
        return [each.text for each in self._expected]

    @property
    def _has_words(self) -> bool:
        return not self._setup.chars and self._setup.tokens.kind != TERMS

    @cached_property
    def _places(self) -> Places:
        return Places(self._given, self._tokens, self._setup.tokens.kind)

    @cached_property
    def _stop(self) -> Stop | None:
        """None if the machine cannot run this, or not in time."""
        explainer, tokens, probe = self._explainer, self._tokens, self._probe
        is_large = len(self._setup.grammar.rules) > MAX_RULES_FOR_MACHINE or explainer.vocabulary.is_learned
        if probe is None and is_large and len(tokens) <= _MAX_TOKENS_FOR_CHART and not self._has_thrown:
            return None
        if not isinstance(tokens, str) and is_uncertain(tokens):
            return None
        started, seconds = time.perf_counter(), self._seconds
        if self._has_words and len(tokens) <= _MAX_TOKENS_FOR_CHART:
            # The assistant must have time too, should this not end.
            seconds = min(seconds, _SECONDS) / 2
        try:
            if probe is None:
                with explainer.machine.muted():
                    probe = explainer.machine.parse(tokens, max(seconds, 1e-6), first=True).probe
            left = seconds - (time.perf_counter() - started)
            stop: Stop | None = probe(alphabet(explainer.vocabulary), left) if probe and left > 0 else None
        except (NoVerdict, NeedsProlog, MemoryError):
            stop = None
        self._seconds -= time.perf_counter() - started
        return stop if stop and (stop.ball is not None) == self._has_thrown else None

    @cached_property
    def _reasons(self) -> Reasons:
        if (
            self._has_thrown
            or self._is_lattice
            or len(self._tokens) > _MAX_TOKENS_FOR_CHART
            or self._seconds <= 0
        ):
            return Reasons()
        started = time.perf_counter()
        try:
            return reasons(self._explainer.assistant(), list(self._tokens), min(self._seconds, _SECONDS))
        except NoVerdict:
            return Reasons()
        finally:
            self._seconds -= time.perf_counter() - started

    @property
    def _unknown_words(self) -> list[str]:
        return [line for line in self._reasons.lines if line.startswith("unknown word")]

    @cached_property
    def _position(self) -> int | None:
        stop = self._stop
        if stop is None:
            return self._reasons.reached
        if is_a(stop.ball, "error", 2) and (named := self._named_by(stop.ball.args[1])) is not None:
            return named
        # A goal has refused what was read before it.
        return stop.position - bool(stop.position and stop.failed_rules and not stop.wanted)

    def _named_by(self, context: Any) -> int | None:
        """The position in what lazy_list_location//1 has given."""
        length = len(self._tokens)
        if is_a(context, "file", 4) and type(context.args[3]) is int:
            return min(max(context.args[3], 0), length)
        if is_a(context, "-", 2) and context.args[0] == "end_of_file" and type(context.args[1]) is int:
            return min(max(length - context.args[1], 0), length)
        return None

    @cached_property
    def _expected(self) -> list[Expected]:
        if self._stop is not None:
            return described(self._stop.wanted, self._explainer.vocabulary)
        words = [Expected(word, True) for word in self._reasons.next_words]
        return [*words, Expected(END, False)] if self._reasons.may_end else words

    def _placed(self, problem: str, details: list[str]) -> str:
        assert self.place is not None and self._position is not None
        lines = pointing_at(self.place, self._places.line_at(self._position), problem)
        return "\n".join([*lines, *(f"  {detail}" for detail in (*self._rules_being_read(), *details))])

    def _problem(self, position: int) -> str:
        found = END if position >= len(self._tokens) else self._shown(self._tokens[position])
        # After a pushback, the parse may have failed on other words than those of the input.
        if others := [text for text in map(str, self._expected) if text != found]:
            return f"found {found}, expected {listed(others)}"
        return f"found {found}, which the grammar refuses here"

    def _shown(self, token: Any) -> str:
        if self._setup.tokens.kind == BYTES and isinstance(token, str) and not token.isascii():
            return f"the byte 0x{ord(token):02x}"
        text = (
            str(token)
            if not self._setup.chars or isinstance(token, str)
            else self._explainer.vocabulary.spell(token)
        )
        text = text if len(text) <= 60 else f"{text[:57]}..."
        return quoted(text) if isinstance(token, str) or self._setup.chars else text

    def _rules_being_read(self) -> list[str]:
        own = [each for each in (self._stop.activations if self._stop else ()) if not each.rule.is_generated]
        own = [each for each in own if not each.rule.place.is_built_in]
        shown = own if len(own) <= _MAX_RULES_SHOWN + 1 else [*own[:_MAX_RULES_SHOWN], own[-1]]
        places = [self._places.place(each.position) for each in shown]
        return [
            f"{'within' if at else 'while reading'} {self._named(each.rule)}, from {place.line}:{place.column}"
            for at, (each, place) in enumerate(zip(shown, places, strict=True))
        ]

    def _named(self, rule: Rule) -> str:
        return f"{self._setup.grammar.indicator(rule.key)} ({rule.place})"

    def _details(self, position: int) -> list[str]:
        failed = self._stop.failed_rules[:_MAX_RULES_SHOWN] if self._stop else []
        details = [f"a goal of {self._named(rule)} fails there" for rule in failed if not rule.is_generated]
        if self._has_words:
            details += [line for line in self._unknown_words if ";" in line]
            details += [line for line in self._reasons.lines if line.startswith("clash")]
        near = "".join(map(str, self._tokens[max(position - 1, 0) : position + 2]))
        is_accented = any(map(unicodedata.combining, near)) and composed(near) != near
        if is_accented and self._setup.tokens.kind != BYTES:
            details.append(
                "an accent there is a character of its own, where a grammar has accented letters; "
                "compose them first, as unicodedata.normalize('NFC', text) does"
            )
        return details
