"""What a chart of the relaxed grammar can tell about a rejected sentence."""

from collections.abc import Callable
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from typing import Any

from hornbeam.dsl.analysis.plan import outline
from hornbeam.dsl.model.source import PUNCTUATION
from hornbeam.dsl.model.terms import Struct, Term, Var, key_of, renamed
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.columns import Clash, Columns
from hornbeam.engine.assist.prefix import Prefix
from hornbeam.engine.assist.rejection import MAX_QUOTED, Cause, Rejection, UnknownWord, excerpt
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.strategies.cky import Cky

# CKY is cubic.
_MAX_WORDS_FOR_PHRASES = 200
_MAX_CLASHES = 3
_LONGEST_CATEGORY = 70


def diagnose(assistant: Assistant, rejection: Rejection, seconds: float) -> None:
    """Fill in the chart's part of a rejection, as far as the time allows."""
    with assistant.working(seconds), suppress(NoVerdict, MemoryError):
        _Diagnosis(assistant, rejection).fill()


def nearest(word: str, words: list[Any]) -> list[str]:
    alike = [known for known in words if type(known) is str and abs(len(known) - len(word)) <= 3]
    return get_close_matches(word, alike, 3) if len(word) < 100 else []


class _Diagnosis:
    """Finds the surest facts first."""

    def __init__(self, assistant: Assistant, rejection: Rejection) -> None:
        self._assistant, self._rules, self._rejection = assistant, assistant.rules, rejection
        self._grammar, self._tokens = assistant.setup.grammar, list(rejection.input.tokens)

    def fill(self) -> None:
        assistant, rejection, tokens = self._assistant, self._rejection, self._tokens
        prefix = Prefix(assistant, self._rules.clock.remaining())
        unknown = [token for token in dict.fromkeys(tokens) if assistant.is_unknown(token)]
        rejection.unknown_words += (
            UnknownWord(str(word), self._advice(word)) for word in unknown[:MAX_QUOTED]
        )
        for token in tokens:
            prefix.push(token)
            if not prefix.columns.is_complete and not prefix.columns.unfinished():
                break
        while prefix.words and not prefix.can_finish():
            prefix.undo()
        rejection.viable = len(prefix.words)
        islands = [
            (key, island)
            for key, island in assistant.original.islands.items()
            if not island.place.is_built_in
        ]
        rejection.islands = [f"{self._grammar.indicator(key)} ({island.place})" for key, island in islands]
        if rejection.viable == len(tokens) and prefix.columns.is_complete:
            rejection.cause = Cause.REFUSED_BY_CODE
            return
        # It is slow, and the cause seldom needs it.
        next_words = cache(prefix.next_tokens)
        rejection.cause = self._cause_at(prefix, next_words, unknown)
        self._note_expected(prefix, next_words())
        if not unknown and (clash := self._clash()):
            rejection.clash = self._describe(clash)
        if len(tokens) <= _MAX_WORDS_FOR_PHRASES:
            rejection.phrases = self._phrases()

    def _cause_at(self, prefix: Prefix, next_words: Callable[[], list[Any]], unknown: list[Any]) -> Cause:
        if not prefix.can_finish():
            return Cause.NO_SENTENCE_AT_ALL
        if len(prefix.words) < len(self._tokens):
            return (
                Cause.UNKNOWN_WORD if self._tokens[len(prefix.words)] in unknown[:1] else Cause.CANNOT_FOLLOW
            )
        return (
            Cause.ENDS_TOO_EARLY
            if next_words() or self._assistant.lexicon.unlisted
            else Cause.REFUSED_BY_CODE
        )

    def _advice(self, token: Any) -> str:
        word, lexicon, advice = str(token), self._assistant.lexicon, ""
        by_case = {known.casefold(): known for known in lexicon.words if type(known) is str}
        bare = word.strip(PUNCTUATION)
        if self._assistant.setup.chars:
            return ""
        if word in self._grammar.terminals and not self._assistant.original.islands:
            advice = "it is only in rules that take no part; see hornbeam check"
        elif word.casefold() in by_case:
            advice = f"the grammar has '{by_case[word.casefold()]}', in another case; see --ignore-case"
        elif bare != word and bare.casefold() in by_case:
            advice = f"the grammar has '{by_case[bare.casefold()]}', without the punctuation; see --split-punctuation"
        elif len(word) > 1 and all(char in lexicon or str(ord(char)) in lexicon for char in word):
            advice = "the grammar has each of its characters; see --chars and --tokens"
        elif close := nearest(word, lexicon.words):
            advice = f"did you mean {' or '.join(map(repr, close))}?"
        return advice

    def _name(self, symbol: int) -> str | None:
        """None for what is not the user's own."""
        grammar, key = self._assistant.plan.grammar, self._rules.meanings[symbol]
        return grammar.labels.get(key, key[0]) if symbol and not grammar.is_built_in(key) else None

    def _note_expected(self, prefix: Prefix, words: list[Any]) -> None:
        rules, columns = self._rules, prefix.columns
        self._rejection.next_words, self._rejection.may_end = list(map(str, words)), prefix.is_sentence
        symbols = [s for item, _ in columns.unfinished() for s, _ in rules.edges_from(rules.slot_of(item))]
        for word in words[:1000]:
            for label in self._assistant.labels(word):
                for item, start, _ in columns.waiting_for(rules.symbol_at(label), columns.position):
                    if start == columns.position and label < rules.symbol_count:
                        symbols.append(rules.slot_at(rules.slot_of(item))["mother"])
        names = dict.fromkeys(self._name(symbol) for symbol in symbols if symbol < rules.any_word)
        self._rejection.next_categories = list(filter(None, names))

    def _clash(self) -> Clash | None:
        assistant = self._assistant
        for tolerance in range(1, 0 if self._rules.is_plain else _MAX_CLASHES + 1):
            columns = Columns(self._rules, assistant.goals, tolerance)
            for token in assistant.vocabulary.as_learned(self._tokens):
                columns.feed(assistant.labels(token))
            if clash := columns.first_clash():
                rule = assistant.plan.rule_at(self._rules.production_at(clash.slot))
                return None if rule.place.is_built_in or rule.is_generated else clash
        return None

    def _describe(self, clash: Clash) -> str:
        rules, show = self._rules, self._grammar.show
        rule = outline(self._assistant.plan.rule_at(rules.production_at(clash.slot)))
        wanted = rules.wanted(clash.item, clash.slot)
        if rules.is_goal(wanted):
            _, goal = self._assistant.goals.instance(wanted)
            return f"{rule} needs {{{show(renamed(goal))}}}, which fails"
        ours, theirs = rules.instance(wanted), rules.instance(clash.found)
        words = (
            excerpt(self._rejection.input, clash.start, clash.end)
            if clash.start < clash.end
            else "the empty phrase"
        )
        return f"{rule} needs {self._brief(ours)}, but {words} is {self._brief(theirs)}{self._cause(theirs, ours)}"

    def _brief(self, category: Term) -> str:
        text = self._grammar.show(category)
        return text if len(text) <= _LONGEST_CATEGORY else f"{text[: _LONGEST_CATEGORY - 3]}..."

    def _cause(self, found: Term, wanted: Term) -> str:
        if (parts := mismatch(found, wanted)) is None:
            return ""
        *values, path = parts
        cause = " against ".join(map(self._grammar.show_value, values))
        features = self._grammar.layout.features_along(found, path) if self._grammar.layout else []
        return f": {cause}, in {'.'.join(features)}" if features else f": {cause}"

    def _phrases(self) -> list[str]:
        """The fewest complete phrases, and words outside any, that cover the sentence."""
        parser = self._assistant.strategy(Cky)
        parser.parse(self._assistant.vocabulary.encode(self._tokens), False)
        # Of the phrases over the same words, the last to be built is the outermost.
        ending: list[dict[int, str]] = [{} for _ in range(len(self._tokens) + 1)]
        for symbol, start, end in parser.chart.constituents():
            if start < end and (name := self._name(symbol)):
                ending[end][start] = name
        best = [(0, 0)]
        for end in range(1, len(ending)):
            best.append(min((best[start][0] + 1, start) for start in {end - 1, *ending[end]}))
        parts, end = [], len(self._tokens)
        while end:
            start = best[end][1]
            words = excerpt(self._rejection.input, start, end)[1:-1]
            parts.append(f"[{ending[end][start]} {words}]" if start in ending[end] else words)
            end = start
        return parts[::-1] if any(ending) else []


def mismatch(left: Term, right: Term) -> tuple[Term, Term, tuple[int, ...]] | None:
    """The first two parts that differ in name, and the positions of the arguments that lead there."""
    todo = [(left, right, tuple[int, ...]())]
    while todo:
        left, right, path = todo.pop()
        if type(left) is Struct and type(right) is Struct and key_of(left) == key_of(right):
            todo += [(left.args[at], right.args[at], (*path, at)) for at in reversed(range(len(left.args)))]
        elif type(left) is not Var and type(right) is not Var and left != right:
            return left, right, path
    return None
