"""Fills the record of a rejection: first from the machine's probes, and then from the assistant's chart."""

import re
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hornbeam.api.declarations import Declarations
from hornbeam.dsl.analysis.token_kinds import BYTES
from hornbeam.dsl.model.grammar import Call, Rule, items_of
from hornbeam.dsl.model.terms import Nonterminal, Term, is_a, key_of, nonterminal_of
from hornbeam.dsl.model.token_layer import is_stray
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.diagnosis import diagnose
from hornbeam.engine.assist.expectations import (
    AS_TERMS,
    END,
    Expected,
    Spelling,
    alphabet,
    described,
    described_tokens,
    is_binary,
    quoted,
)
from hornbeam.engine.assist.rejection import OpenRule, Rejection, worded
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.lattice import Lattice, is_uncertain
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import SYNTAX_ERROR, GoalThrew, NoVerdict
from hornbeam.engine.run import routing
from hornbeam.engine.run.failures import Stop, has_characters, probed
from hornbeam.engine.run.result import Explanation, Result
from hornbeam.engine.run.runners import Runners
from hornbeam.engine.solver.search.probes import SecondPass

# Without a time limit, an explanation gets so many seconds, and so many times as long as the parse took.
# The first explanation compiles the rules with their probes, which can take seconds.
_SECONDS, _PARSES = 12.0, 10
# The searches that only add to a message get at most so many of those seconds.
_SECONDS_FOR_DETAILS = 3.0
# The assistant's chart is too slow for more tokens than this.
_MAX_TOKENS_FOR_CHART = 2_000
_WORD = re.compile(r"[\w\u0300-\u036f]+")
# On either side of a token that has no place in the text.
_NEIGHBOURS = 4
_LOCATION = ("pure_input:location", 2)
_ASKING_FOR_PLACE = ("lazy_list_location", "lazy_list_character_count")


class Explainer:
    """Explains the results of one parser. An explanation has what the parse has left of the time limit."""

    def __init__(
        self,
        runners: Runners,
        timeout: float | None,
        assistant: Callable[[], Assistant],
        declarations: Declarations | None = None,
    ) -> None:
        self._runners, self._setup = runners, runners.setup
        self._timeout, self._assistant = timeout, assistant
        self._declarations = declarations or Declarations(self._setup)

    def __call__(self, input: Input, result: Result) -> Explanation:
        rejection = self.rejection(input, result)
        message = worded(rejection, type(result.stop) is GoalThrew and result.stop.kind == SYNTAX_ERROR)
        position, expected = rejection.position, [each.text for each in rejection.expected]
        if position is None:
            return Explanation(message, None, expected)
        return Explanation(
            message, input.place(position), expected, input.origin.offset + input.offset(position)
        )

    def rejection(self, input: Input, result: Result) -> Rejection:
        tokens, spent = input.tokens, result.work.seconds
        rejection = Rejection(input, result.verdict or "", has_thrown=result.stop is not None)
        if tokens and type(tokens[0]) is Lattice:
            rejection.verdict = rejection.verdict if rejection.has_thrown else "no path of the lattice parses"
            return rejection
        clock = Clock(_SECONDS + _PARSES * spent if self._timeout is None else self._timeout - spent)
        fits_chart = len(tokens) <= _MAX_TOKENS_FOR_CHART and not rejection.has_thrown
        if stop := self._stop(input, result, clock, fits_chart):
            self._fill(rejection, stop)
        if fits_chart and (input.has_words or not stop) and (seconds := _left(clock)) > 0:
            with suppress(NoVerdict):
                diagnose(self._assistant(), rejection, min(seconds, _SECONDS_FOR_DETAILS))
        if not stop:
            rejection.position = rejection.viable
            rejection.expected = [Expected(word, True) for word in rejection.next_words]
            rejection.expected += [Expected(END, False)] if rejection.may_end else []
        if rejection.position is not None and rejection.position < len(tokens) and rejection.found == END:
            rejection.found = self._found(rejection, rejection.position)
            rejection.is_stray = is_stray(tokens[rejection.position])
        if _left(clock) > 0:
            self._declarations.blame(rejection, clock)
        rejection.hints += filter(None, [self._setup.tokens.doubt, self._hint_on_location(input)])
        return rejection

    def _hint_on_location(self, input: Input) -> str:
        """Say so if the grammar asks for a place that only a whole text has."""
        plan = self._setup.plan
        if input.has_lines or not input.has_characters or _LOCATION not in plan.grammar.clauses:
            return ""
        for key in plan.effects.named_from([plan.start_predicate]):
            for rule in plan.grammar.rules_for.get(nonterminal_of(key), ()):
                called = (key_of(item.term)[0] for item in items_of(rule.body) if type(item) is Call)
                name = next((name for name in called if name in _ASKING_FOR_PLACE), None)
                if name and not rule.place.is_built_in:
                    return (
                        f"{name}//1 ({rule.place}) gives end_of_file-N in a sentence, and a place only "
                        "in a whole text; try read or --file, or span//1, which works in both"
                    )
        return ""

    def _stop(self, input: Input, result: Result, clock: Clock, fits_chart: bool) -> Stop | None:
        """Return None if the machine cannot run this, or not in time."""
        runners, search = self._runners, result.search
        is_large = (
            runners.facts.rules > routing.BUDGETS.max_rules_for_machine or runners.vocabulary.is_learned
        )
        if (search is None and is_large and fits_chart) or (
            type(input.tokens) is list and is_uncertain(input.tokens)
        ):
            return None
        if input.has_words and fits_chart:
            # The assistant must have time too, should this not end.
            clock = Clock(min(_left(clock), _SECONDS_FOR_DETAILS) / 2)
        search = search or runners.second_opinion(input, max(_left(clock), 1e-6), first=True).search
        with suppress(NoVerdict, MemoryError):
            if search and _left(clock) > 0:
                stop = probed(search, alphabet(runners.vocabulary), _left(clock))
                return stop if (stop.ball is None) == (result.stop is None) else None
        return None

    def _fill(self, rejection: Rejection, stop: Stop) -> None:
        named = _position_named_by(stop.ball, rejection.input)
        vocabulary, second = self._runners.vocabulary, stop.second_pass
        has_terms = second and not has_characters(second, alphabet(vocabulary))
        spelling = AS_TERMS if has_terms else Spelling.of(vocabulary)
        # Where a goal has failed and nothing was looked for, it has refused what was read before it.
        is_refusal = bool(stop.position and stop.failed_rules and not stop.wanted)
        rejection.position, rejection.ball = stop.position - is_refusal if named is None else named, stop.ball
        layer = None if second else self._setup.grammar.token_layer
        rejection.expected = (
            described_tokens(stop.wanted, layer) if layer else described(stop.wanted, spelling)
        )
        rejection.rules_with_failed_goal = [
            self._named(rule) for rule in stop.failed_rules if not rule.is_generated
        ]
        own = [
            each for each in stop.activations if not (each.rule.is_generated or each.rule.place.is_built_in)
        ]
        for rule, position, is_in_second_pass in own:
            start = _start_of(rejection.input, second, position) if is_in_second_pass else position
            opened = OpenRule(self._named(rule), start)
            # The strata of `priorities` are one nonterminal to the user.
            if not (
                rejection.open_rules
                and rule.key in self._setup.grammar.strata
                and rejection.open_rules[-1] == opened
            ):
                rejection.open_rules.append(opened)
        if second:
            position = second.failure.position
            is_refusal = bool(position and stop.failed_rules and not stop.wanted)
            rejection.position = stop.position
            _blame_token(rejection, second, position - is_refusal, spelling)

    def _found(self, rejection: Rejection, position: int) -> str:
        """Where literals are expected, show as much of the text as one would take for the attempt at one."""
        input = rejection.input
        if input.bounds is not None and isinstance(input.given, str):
            return quoted(_shortened(input.text[input.bounds[0][position] : input.bounds[1][position]]))
        literals = [each.text for each in rejection.expected if each.is_literal and len(each.text) > 1]
        if not (literals and input.has_characters):
            return self._shown(input.tokens[position])
        text = input.text[position : position + 100]
        shared = max(n for each in literals for n in range(len(each)) if text.startswith(each[:n]))
        word = _WORD.match(text) if any(map(_WORD.match, literals)) else None
        return self._shown(word.group() if word else text[: shared + 1].rstrip() or text[0])

    def _named(self, rule: Rule) -> str:
        """A nonterminal that `priorities` or a token layer has made goes by the name and the place of its original."""
        grammar, key = self._setup.grammar, rule.key
        if key in grammar.strata:
            key = Nonterminal((grammar.strata[key].owner, key[1]))
            parts = (part for part, stratum in grammar.strata.items() if (stratum.owner, part[1]) == key)
            written = (
                each for part in parts for each in grammar.rules_for.get(part, ()) if not each.is_generated
            )
            rule = min(written, key=lambda each: each.place.line, default=rule)
        elif grammar.token_layer:
            key = Nonterminal((grammar.labels.get(key) or key[0], key[1]))
        return f"{grammar.indicator(key)} ({rule.place})"

    def _shown(self, token: Any) -> str:
        if self._setup.tokens.kind == BYTES and isinstance(token, str) and is_binary(token):
            return f"the byte 0x{ord(token):02x}"
        is_typed = isinstance(token, str) or not self._setup.chars
        text = str(token) if is_typed else self._runners.vocabulary.spell(token)
        text = _shortened(text)
        return quoted(text) if isinstance(token, str) or self._setup.chars else text


def _start_of(input: Input, second: SecondPass | None, index: int) -> int | None:
    """Return the position in the input of a token of the second pass, if it has been traced."""
    if not second or index >= len(second.bounds) or not (bounds := second.bounds[index]):
        return None
    # The rule that has made the token may have skipped white space first.
    text = input.text[bounds[0] : bounds[1]] if input.has_characters else ""
    return bounds[0] + (len(text) - len(text.lstrip()) if text.strip() else 0)


def _blame_token(rejection: Rejection, second: SecondPass, index: int, spelling: Spelling) -> None:
    """The end of a second pass's list keeps the place where the first pass has stopped."""
    input, tokens = rejection.input, second.tokens
    if index >= len(tokens):
        return
    rejection.position = start = _start_of(input, second, index)
    text = spelling.spell(tokens[index])
    if start is None:
        before, after = tokens[max(index - _NEIGHBOURS, 0) : index], tokens[index + 1 :][:_NEIGHBOURS]
        shown = [*map(spelling.spell, before), f">>{text}<<", *map(spelling.spell, after)]
        rejection.neighbours = (
            f"at token {index + 1:,} of {len(tokens):,}: {_shortened(' '.join(shown), 300)}"
        )
    elif input.has_characters and (bounds := second.bounds[index]):
        text = input.text[start : bounds[1]].strip() or text
    rejection.found = quoted(_shortened(text))


def _shortened(text: str, max_length: int = 60) -> str:
    return text if len(text) <= max_length else f"{text[: max_length - 3]}..."


def _left(clock: Clock) -> float:
    return (clock.limit or 0) - clock.elapsed()


def _position_named_by(ball: Term | None, input: Input) -> int | None:
    """Return the position in an error's context, if lazy_list_location//1 has given that."""
    context, length = ball.args[1] if is_a(ball, "error", 2) else None, len(input.tokens)
    if is_a(context, "file", 4) and type(offset := context.args[3]) is int:
        index = offset - input.origin.offset
        return min(max(index if input.bounds is None else bisect_left(input.bounds[0], index), 0), length)
    if is_a(context, "-", 2) and context.args[0] == "end_of_file" and type(left := context.args[1]) is int:
        return min(max(length - left, 0), length)
    return None
