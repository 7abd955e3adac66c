"""The words of a grammar: those that its rules name, and those that a terminal with a variable lets through."""

import string
import sys
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import takewhile
from typing import Any

from hornbeam.dsl.analysis.productions import Daughter
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Call, Goal, Word
from hornbeam.dsl.model.terms import (
    NUMBERS,
    Struct,
    Term,
    args_of,
    chain,
    predicate_key,
    renamed,
    subterms,
    variables,
)
from hornbeam.dsl.model.writer import write
from hornbeam.engine.assist.sketch import Sketch
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.search.solver import Solver

# For a terminal that takes words which the grammar nowhere has, as [N], {number(N)} does.
_SAMPLES = ("1", "word")
_RARER_SAMPLES = ("0", "-1", "1.5", "Word", "WORD", "words", "w", "\u00e9", "\u4e2d", "\n", "\t")
_MAX_ENUMERATED, _SECONDS_A_GOAL = 200_000, 1.0
_SAMPLE_CHARACTERS = string.digits + string.ascii_letters + string.punctuation + " "


class Lexicon:
    """Words that no rule can tell apart, except in what it builds, have the same signature."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch, self._rules = sketch, sketch.rules
        self._signatures: dict[Any, list[Hashable]] = {}
        # For each terminal with a variable, the words that fit it.
        self.fitting: dict[Daughter, list[Any]] = {}
        # Where such a terminal takes none of the words that were tried.
        self.unlisted: list[Place] = []
        self._wildcards: list[tuple[int, bool]] = []
        rules = self._rules
        for slot in range(rules.slot_count):
            place = rules.slot_at(slot)
            if place["symbol"] == rules.any_word:
                self._add_wildcard(slot, place["depth"])
            elif place["symbol"] > rules.any_word and not rules.is_goal(place["symbol"]):
                is_last = place["step"] < 0 and not rules.edges_from(slot)
                use = (place["parent"], *rules.built_by(slot)) if is_last else slot
                word = rules.meanings[place["symbol"]]
                word = sketch.token(rules.daughter_at(slot).term if type(word) is Struct else word)
                self._signatures.setdefault(word, []).append(use)
        self.words = sorted(self._signatures, key=str)

    def __contains__(self, word: Any) -> bool:
        return word in self._signatures

    @cached_property
    def classes(self) -> dict[Any, list[Any]]:
        """By the first word of each signature, all the words that have it."""
        found: dict[Hashable, list[Any]] = {}
        for word, uses in self._signatures.items():
            found.setdefault(frozenset(uses), []).append(word)
        return {words[0]: words for words in found.values()}

    @cached_property
    def open_categories(self) -> list[str]:
        """Unless the grammar names them: the categories of single words that have at least the mean number."""
        grammar = self._sketch.plan.grammar
        if grammar.open_categories:
            return [term if type(term) is str else write(term) for term in grammar.open_categories]
        sizes = Counter[str]()
        for production in self._sketch.plan.productions:
            symbols = [daughter for daughter in production.daughters if type(daughter) is not Goal]
            if len(symbols) == 1 and type(symbols[0]) is Word and grammar.labels.get(production.key, True):
                sizes[production.key[0]] += len(self.fitting[symbols[0]]) if symbols[0] in self.fitting else 1
        return [name for name, size in sizes.items() if size * len(sizes) >= sizes.total()]

    def _add_wildcard(self, slot: int, depth: int) -> None:
        daughters = self._sketch.plan.productions[self._rules.production_at(slot)].daughters
        word, goals = (
            daughters[depth - 1],
            [d.term for d in takewhile(lambda d: type(d) is Goal, daughters[depth:])],
        )
        earlier = set(variables(*(daughter.term for daughter in daughters[: depth - 1])))
        is_listed = (
            bool(goals) and self._sketch.plan.grammar.is_table(goals[0]) and word.term in args_of(goals[0])
        )
        runs_goals = earlier.isdisjoint(variables(*goals)) or (is_listed and len(goals) == 1)
        self._wildcards.append((slot, runs_goals))
        fitting = self.fitting[word] = []
        for terms in self._candidates(word.term, goals if runs_goals else goals[:is_listed], is_listed):
            for token in dict.fromkeys(map(self._sketch.token, terms)):
                self._rules.clock.check()
                if items := self._passed(token, slot, runs_goals):
                    fitting.append(token)
                    self._signatures.setdefault(token, []).extend((slot, item, "item") for item in items)
            if fitting:
                return
        if not is_listed:
            self.unlisted.append(self._sketch.plan.rule_at(self._rules.production_at(slot)).place)

    def _candidates(self, word: Term, goals: list[Term], is_listed: bool) -> Iterator[list[Term]]:
        """Ever wilder guesses at what a terminal takes. The first of them that has any success is used."""
        if not variables(word):
            yield [word]
        elif is_listed:
            at = args_of(goals[0]).index(word)
            clauses = self._sketch.plan.grammar.clauses[predicate_key(goals[0])]
            terms = [args_of(clause.head)[at] for clause in clauses]
            yield self._constants if variables(*terms) else terms
            return
        # A goal that commits to its first solution lets more words through than it enumerates.
        yield [*(self._enumerated(word, goals) if goals else []), *self._constants]
        numbers = [term + step for term in self._constants if type(term) is int for step in (1, -1)]
        yield from (
            [term] for term in (*numbers[:100], *map(self._sketch.vocabulary.term_for, _RARER_SAMPLES))
        )

    def _enumerated(self, word: Term, goals: list[Term]) -> list[Term]:
        """What goals give when they are run with the word unknown, as between/3 and member/2 can be."""
        word, goal = args_of(renamed(Struct("-", word, chain(",", goals))))
        found: list[Term] = []
        solver = Solver(self._sketch.original, Clock(_SECONDS_A_GOAL))
        solver.is_muted = True
        with suppress(NoVerdict, NeedsProlog):
            found = solver.solutions(solver.goal_query(Settings(), goal, word), _MAX_ENUMERATED)
        return [] if variables(*found) or self._sketch.vocabulary.chars else found

    def _passed(self, token: Any, slot: int, runs_goals: bool) -> list[int]:
        """The items that a word leads to. Goals are only run if they need nothing from earlier daughters."""
        rules = self._rules
        item = rules.advance(rules.slot_at(slot)["parent"], self._sketch.labels(token)[-1], slot)
        items = [item] if item >= 0 else []
        while items and runs_goals and (ahead := self._goal_after(items[0])):
            items = [after for item in items for after in self._sketch.goals.passed(item, ahead)]
        return items

    def lets_through(self, token: Any) -> bool:
        """Whether some terminal with a variable may take a word."""
        return any(self._passed(token, slot, runs_goals) for slot, runs_goals in self._wildcards)

    def _goal_after(self, item: int) -> int | None:
        edges = self._rules.edges_from(self._rules.slot_of(item))
        return edges[0][1] if edges and self._rules.is_goal(edges[0][0]) else None

    @cached_property
    def _constants(self) -> list[Term]:
        vocabulary, mentioned = self._sketch.vocabulary, list(self._mentioned())
        if vocabulary.chars:
            found = [part for part in mentioned if type(part) is str and len(part) == 1]
            is_code = _is_character if self._sketch.plan.grammar.is_specification else _is_printable
            found += (chr(part) for part in mentioned if type(part) is int and is_code(part))
            return [vocabulary.term_for(char) for char in (*_SAMPLE_CHARACTERS, *found)]
        return [*map(vocabulary.term_for, _SAMPLES), *mentioned]

    def _mentioned(self) -> Iterator[Term]:
        """The constants that the grammar has as data."""
        plan = self._sketch.plan
        terms = [
            term for clauses in plan.grammar.clauses.values() for c in clauses for term in (c.head, c.body)
        ]
        for production in plan.productions:
            terms += (d.term for d in production.daughters if type(d) in (Goal, Call))
            yield from (d.term for d in production.daughters if type(d) is Word and not variables(d.term))
        parts = [part for term in terms for part in subterms(term) if type(part) is Struct]
        for part in parts:
            if part.name not in (",", ";", "->", "\\+"):
                yield from (arg for arg in part.args if type(arg) in (str, *NUMBERS))
        if any(part.name in ("=..", "call") for part in parts):
            # A word may name a predicate.
            yield from (name for name, _ in self._sketch.original.grammar.clauses)


def _is_character(code: int) -> bool:
    return unicodedata.category(chr(code)) != "Cs"


def _is_printable(code: int) -> bool:
    return 0 <= code <= sys.maxunicode and chr(code).isprintable()
