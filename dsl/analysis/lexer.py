"""The lexer of a token layer, as ordinary rules and clauses. The machine runs them, and a compiled module has them too.

    'next token'(+Character, +Text, -Token, -Rest)

`Character` is the first of `Text`. `Token` is an atom for a literal, the instance of a token rule, or the number of a
layout rule, from 0. It fails if nothing matches. The first character chooses a clause, which tries only what can begin
with it: the trie of the literals, and then the token rules and layout rules in their order.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

from hornbeam.dsl.analysis.first_characters import BEYOND_ASCII, first_characters, may_be_empty
from hornbeam.dsl.analysis.prefixes import POSITION
from hornbeam.dsl.analysis.token_kinds import CHARS, CODES, token_kind
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model.grammar import Call, Clause, Control, Grammar, Item, Rule, Word
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Nonterminal,
    Struct,
    Term,
    Var,
    chain,
    extended,
    general,
)
from hornbeam.dsl.model.token_layer import TokenLayer

NEXT_TOKEN, _BY_CHARACTER = "next token", "next token by character"
_CUT = Control("!", ())
# Given a text and what is left of it, this makes a goal that binds a number. That grows with the length of the match.
Measure = Callable[[Term, Term, Var], Term]
# By each next character, the rest of a trie. The empty text leads to the literal that ends here.
_Trie = dict[str, "_Trie | str"]


class LexerCode(NamedTuple):
    """What the lexer adds to its grammar, whose character rules it calls."""

    rules: list[Rule]
    clauses: list[Clause]


def character_kind(grammar: Grammar) -> str:
    """Tell whether the token rules read codes or chars."""
    layer = grammar.token_layer
    assert layer is not None
    if grammar.is_specification:
        return CODES

    def analyse() -> str:
        kinds = [token_kind(grammar, general(key), None, True) for key in (*layer.tokens, *layer.layout)]
        telling = [kind for kind in kinds if kind.is_certain] or kinds
        return telling[0].kind if telling else CODES

    return remembered(grammar, None, "kind of character", analyse)


def on_machine(_text: Term, rest: Term, number: Var) -> Term:
    return Struct(POSITION[0], rest, number)


def lexer_code(grammar: Grammar, measure: Measure = on_machine) -> LexerCode:
    """Return the definition of 'next token'/4 for a grammar with a token layer."""
    assert grammar.token_layer is not None
    return _Generator(grammar, grammar.token_layer, measure).code()


class _Generator:
    """Characters with the same candidates share one predicate."""

    def __init__(self, grammar: Grammar, layer: TokenLayer, measure: Measure) -> None:
        self._grammar, self._layer, self._measure = grammar, layer, measure
        self._character: Callable[[int], Term] = chr if character_kind(grammar) == CHARS else int
        self._code, self._numbers = LexerCode([], []), count(1)
        keys = (*layer.tokens, *layer.layout)
        self._nullable = remembered(
            grammar, None, "empty tokens", lambda: [key for key in keys if may_be_empty(grammar, key)]
        )
        self._shared: dict[tuple[str | None, tuple[Nonterminal, ...]], str] = {}

    def code(self) -> LexerCode:
        grammar, layer = self._grammar, self._layer
        keys = (*layer.tokens, *layer.layout)
        firsts = remembered(
            grammar, None, "first characters", lambda: [first_characters(grammar, key) for key in keys]
        )
        roots = self._roots()
        character, text, token, rest = Var("Character"), Var("Text"), Var("Token"), Var("Rest")
        beyond: Term = "fail"
        for code in range(BEYOND_ASCII + 1):
            candidates = tuple(key for key, first in zip(keys, firsts, strict=True) if first >> code & 1)
            if candidates or code in roots:
                goal = Struct(self._longest(roots.get(code), candidates), text, token, rest)
                if code == BEYOND_ASCII:
                    beyond = goal
                else:
                    self._clause(Struct(_BY_CHARACTER, self._character(code), text, token, rest), goal)
        has_ascii = any(clause.head.name == _BY_CHARACTER for clause in self._code.clauses)  # type: ignore[union-attr]
        self._clause(
            Struct(NEXT_TOKEN, character, text, token, rest),
            _if(
                Struct("<" if self._character is int else "@<", character, self._character(BEYOND_ASCII)),
                Struct(_BY_CHARACTER, character, text, token, rest) if has_ascii else "fail",
                beyond,
            ),
        )
        self._code.clauses.sort(key=lambda clause: clause.head.name != _BY_CHARACTER)  # type: ignore[union-attr]
        return self._code

    def _clause(self, head: Term, *goals: Term) -> None:
        self._code.clauses.append(Clause(head, chain(",", goals), self._layer.place))

    # Literals

    def _roots(self) -> dict[int, str]:
        """Return the nonterminal that reads the longest literal, for each first character that has any."""
        trie: _Trie = {}
        for literal in self._layer.literals:
            node = trie
            for character in literal:
                node = node.setdefault(self._cases(character), {})  # type: ignore[assignment]
            node.setdefault("", literal)
        parts: dict[int, _Trie] = {}
        for cases, branch in trie.items():
            for character in cases:
                parts.setdefault(min(ord(character), BEYOND_ASCII), {})[cases] = branch
        names: dict[tuple[str, ...], str] = {}
        for part in parts.values():
            if tuple(part) not in names:
                names[tuple(part)] = self._node(part)
        return {code: names[tuple(part)] for code, part in parts.items()}

    def _cases(self, character: str) -> str:
        """Return the characters that a character of a literal matches."""
        others = (character.lower(), character.upper()) if self._layer.ignore_case else ()
        return "".join(sorted({character, *(other for other in others if len(other) == 1)}))

    def _node(self, node: _Trie) -> str:
        name = f"longest literal {next(self._numbers)}"
        rules = [self._branch(name, cases, branch) for cases, branch in node.items() if cases]
        if type(literal := node.get("")) is str:
            rules.append(self._rule(Struct(name, literal), ()))
        self._code.rules.extend(rules)
        return name

    def _branch(self, name: str, cases: str, node: "_Trie | str") -> Rule:
        """A stretch of the trie without a fork is one rule."""
        items = [self._reading(cases)]
        while isinstance(node, dict) and len(node) == 1:
            ((cases, node),) = node.items()
            items += [self._reading(cases)] if cases else []
        if isinstance(node, str):
            return self._rule(Struct(name, node), (*items, _CUT))
        literal = Var("Literal")
        return self._rule(Struct(name, literal), (*items, Call(Struct(self._node(node), literal)), _CUT))

    def _reading(self, cases: str) -> Item:
        words = [Word(self._character(ord(character))) for character in cases]
        return words[0] if len(words) == 1 else Control(";", tuple((word,) for word in words))

    def _rule(self, head: Term, body: tuple[Item, ...]) -> Rule:
        return Rule(head, body, self._layer.place, is_generated=True)

    # The longest match

    def _longest(self, literals: str | None, keys: tuple[Nonterminal, ...]) -> str:
        """Return the name of a predicate that takes the longest match of some candidates."""
        if (literals, keys) not in self._shared:
            name = self._shared[literals, keys] = f"longest token {next(self._numbers)}"
            text, token, rest = Var("Text"), Var("Token"), Var("Rest")
            candidates = list(self._candidates(literals, keys, text))
            is_simple = len(candidates) <= 2 and not any(key in self._nullable for key in keys)
            goals = (self._duel if is_simple else self._competition)(candidates, text, token, rest)
            self._clause(Struct(name, text, token, rest), *goals)
        return self._shared[literals, keys]

    def _candidates(
        self, literals: str | None, keys: tuple[Nonterminal, ...], text: Var
    ) -> Iterator[tuple[Term, Term, Var]]:
        """Yield for each a goal, its token, and the text that it leaves."""
        layer = self._layer
        if literals:
            yield Struct(literals, literal := Var("Literal"), text, rest := Var("Rest")), literal, rest
        for key in keys:
            call, rest = general(key), Var("Rest")
            goal: Term = extended(call, text, rest)
            if key in layer.takes_longest:
                goal = self._longest_solution(key, goal, text, rest)
            yield goal, layer.token_for(call) if key in layer.tokens else layer.layout.index(key), rest

    def _longest_solution(self, key: Nonterminal, goal: Term, text: Var, rest: Var) -> Term:
        other, length, lengths, most, own = Var("Rest"), Var("End"), Var("Ends"), Var("Last"), Var("End")
        each = Struct(",", extended(general(key), text, other), self._measure(text, other, length))
        return chain(
            ",",
            [
                Struct("findall", length, each, lengths),
                Struct("sort", 0, "@>", lengths, Struct(CONS, most, Var())),
                goal,
                self._measure(text, rest, own),
                Struct("=:=", own, most),
            ],
        )

    def _duel(
        self, candidates: list[tuple[Term, Term, Var]], text: Var, token: Var, rest: Var
    ) -> Iterator[Term]:
        """Most characters have one or two candidates, neither of them empty. Only two matches then need measuring."""
        (first, *of_first), (last, *of_last) = candidates[0], candidates[-1]
        first_wins, last_wins = _bound([token, rest], [*of_first]), _bound([token, rest], [*of_last])
        if len(candidates) == 1:
            yield _if(first, first_wins, "fail")
            return
        end, other = Var("End"), Var("End")
        measures = self._measure(text, of_first[1], end), self._measure(text, of_last[1], other)
        both = chain(",", [*measures, _if(Struct(">", other, end), last_wins, first_wins)])
        yield _if(first, _if(last, both, first_wins), _if(last, last_wins, "fail"))

    def _competition(
        self, candidates: list[tuple[Term, Term, Var]], text: Var, token: Var, rest: Var
    ) -> Iterator[Term]:
        """The best so far begins as the empty match, which a candidate must beat and which may not win."""
        start = Var("Start")
        yield self._measure(text, text, start)
        best: list[Term] = [NIL, text, start]
        for at, (goal, own, left) in enumerate(candidates, 1):
            end, better = Var("End"), [Var("Token"), Var("Rest"), Var("End")]
            if at == len(candidates):
                better = [token, rest]
            become = partial(_bound, better)
            keep = become(best)
            if at == len(candidates):
                keep = Struct(",", Struct(">", best[2], start), keep) if at > 1 else "fail"
            longer = _if(Struct(">", end, best[2]), become([own, left, end]), keep)
            yield _if(goal, Struct(",", self._measure(text, left, end), longer), keep)
            best = [*better]


def _bound(variables: list[Var], values: list[Term]) -> Term:
    return chain(",", [Struct("=", *pair) for pair in zip(variables, values, strict=False)])


def _if(condition: Term, then: Term, otherwise: Term) -> Term:
    return Struct(";", Struct("->", condition, then), otherwise)
