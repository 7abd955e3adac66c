"""Why a sentence was rejected."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from typing import Any

from hornbeam.dsl.analysis.plan import outline
from hornbeam.dsl.model.source import PUNCTUATION
from hornbeam.dsl.model.terms import Struct, Term, Var, key_of, renamed
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.columns import Clash, Columns
from hornbeam.engine.assist.prefix import Prefix
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.strategies.cky import Cky

# CKY is cubic.
_MAX_WORDS_FOR_PHRASES = 200
_MAX_CLASHES = 3
_MAX_LISTED = 12
_MAX_QUOTED = 6
_LONGEST_CATEGORY = 70


@dataclass
class Reasons:
    """The first of the `lines` has the cause, and each further one a detail. What was not found in time is left out."""

    lines: list[str] = field(default_factory=list)
    # How many words can begin a sentence, the words that can follow those, and whether they are a sentence already.
    reached: int | None = None
    next_words: list[str] = field(default_factory=list)
    may_end: bool = False


def reasons(assistant: Assistant, tokens: list[Any], seconds: float) -> Reasons:
    found = Reasons()
    with assistant.working(seconds), suppress(NoVerdict, MemoryError):
        for line in _Rejection(assistant, tokens, found).lines():
            found.lines.append(line)
    return found


def nearest(word: str, words: list[Any]) -> list[str]:
    alike = [known for known in words if type(known) is str and abs(len(known) - len(word)) <= 3]
    return get_close_matches(word, alike, 3) if len(word) < 100 else []


class _Rejection:
    """Explains one rejected sentence by the relaxed grammar, the surest facts first."""

    def __init__(self, assistant: Assistant, tokens: list[Any], found: Reasons) -> None:
        self._assistant, self._rules, self._tokens, self._found = assistant, assistant.rules, tokens, found
        self._grammar = assistant.setup.grammar
        self._unit = "character" if assistant.setup.chars else "word"

    def lines(self) -> Iterator[str]:
        seconds = self._rules.clock.remaining()
        tokens, prefix = self._tokens, Prefix(self._assistant, seconds)
        unknown = [token for token in dict.fromkeys(tokens) if self._assistant.is_unknown(token)]
        yield from map(self._unknown, unknown[:_MAX_QUOTED])
        for token in tokens:
            prefix.push(token)
            if not prefix.columns.is_complete and not prefix.columns.unfinished():
                break
        while prefix.words and not prefix.can_finish():
            prefix.undo()
        reached = self._found.reached = len(prefix.words)
        if reached == len(tokens) and prefix.columns.is_complete:
            yield self._refused_by_code()
            return
        # It is slow, and the first line seldom needs it.
        next_words = cache(prefix.next_tokens)
        if not prefix.can_finish():
            yield "no parse: the start symbol derives no sentence at all; see hornbeam check"
        elif reached == len(tokens) and not next_words() and not self._assistant.lexicon.unlisted:
            yield self._refused_by_code()
        elif reached == len(tokens):
            yield "no parse: the sentence ends too early" if tokens else "no parse: the sentence is empty"
        elif not unknown or tokens[reached] != unknown[0]:
            where = f"follow {self._quoted(0, reached)}" if reached else "begin a sentence"
            yield f"no parse: {self._quoted(reached, reached + 1)} ({self._unit} {reached + 1}) cannot {where}"
        yield from filter(None, [self._expected(prefix, next_words())])
        if not unknown and (clash := self._clash()):
            yield f"clash: {self._describe(clash)}"
        if len(tokens) <= _MAX_WORDS_FOR_PHRASES and (phrases := self._phrases()):
            yield f"phrases: {phrases}"

    def _unknown(self, token: Any) -> str:
        word, lexicon, advice = str(token), self._assistant.lexicon, ""
        by_case = {known.casefold(): known for known in lexicon.words if type(known) is str}
        bare = word.strip(PUNCTUATION)
        if self._assistant.setup.chars:
            return f"unknown character {word!r}"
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
        return f"unknown word '{word}'" + (f"; {advice}" if advice else "")

    def _refused_by_code(self) -> str:
        islands = self._assistant.original.islands.items()
        places = [
            f"{self._grammar.indicator(key)} ({at.place})" for key, at in islands if not at.place.is_built_in
        ]
        where = f"; see {_listed(places, 3)}" if places else ""
        return f"no parse: a goal, a cut or a negation refuses these words{where}"

    def _quoted(self, start: int, end: int) -> str:
        max_shown = _MAX_QUOTED * (4 if self._assistant.setup.chars else 1)
        gap = "" if self._assistant.setup.chars else " "
        text = gap.join(
            (["..."] if end - start > max_shown else [])
            + list(map(str, self._tokens[max(start, end - max_shown) : end]))
        )
        return f"'{text}'" if text.isprintable() else repr(text)

    def _name(self, symbol: int) -> str | None:
        """None for what is not the user's own."""
        grammar, key = self._assistant.plan.grammar, self._rules.meanings[symbol]
        return grammar.labels.get(key, key[0]) if symbol and not grammar.is_built_in(key) else None

    def _expected(self, prefix: Prefix, words: list[Any]) -> str:
        rules, columns = self._rules, prefix.columns
        self._found.next_words, self._found.may_end = list(map(str, words)), prefix.is_sentence
        symbols = [s for item, _ in columns.unfinished() for s, _ in rules.edges_from(rules.slot_of(item))]
        for word in words[:1000]:
            for label in self._assistant.labels(word):
                for item, start, _ in columns.waiting_for(rules.symbol_at(label), columns.position):
                    if start == columns.position and label < rules.symbol_count:
                        symbols.append(rules.slot_at(rules.slot_of(item))["mother"])
        names = dict.fromkeys(self._name(symbol) for symbol in symbols if symbol < rules.any_word)
        kinds = _listed(list(filter(None, names)), _MAX_LISTED // 2)
        shown = (["the end"] if self._found.may_end else []) + [repr(str(word)) for word in words]
        return f"expected: {_listed(shown, _MAX_LISTED)}{f' ({kinds})' if kinds else ''}" if shown else ""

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
        words = self._quoted(clash.start, clash.end) if clash.start < clash.end else "the empty phrase"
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

    def _phrases(self) -> str:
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
            words = self._quoted(start, end)[1:-1]
            parts.append(f"[{ending[end][start]} {words}]" if start in ending[end] else words)
            end = start
        return _listed(parts[::-1], _MAX_LISTED, " ") if any(ending) else ""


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


def _listed(texts: list[str], max_shown: int, gap: str = ", ") -> str:
    return gap.join(texts[:max_shown]) + (
        f" and {len(texts) - max_shown:,} more" if len(texts) > max_shown else ""
    )
