"""NLTK's grammar objects. They can hold names and words that its notations cannot spell, so no text is parsed."""

import sys
from itertools import accumulate
from typing import Any

from hornbeam.dsl.features import layout, sequences
from hornbeam.dsl.features.equality import FeatureRule
from hornbeam.dsl.features.layout import Structure
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.grammar import Call, Grammar, Rule, Word
from hornbeam.dsl.model.source import Source, composed
from hornbeam.dsl.model.terms import Var
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.cfg import note_odd_word
from hornbeam.dsl.notations.fcfg import CYCLE, NAMELESS, feature_grammar, logic_value


@collector_paused()
def read_nltk(grammar: Any) -> Grammar:
    """In a message, line 1 is the start and the productions follow in their order."""
    # Whoever has such an object has imported NLTK.
    nltk = sys.modules.get("nltk")
    if nltk is None or not isinstance(grammar, nltk.CFG):
        raise TypeError(f"from_nltk takes a CFG, a PCFG or a FeatureGrammar, not {type(grammar).__name__}")
    lines = [f"% start {grammar.start()!r}", *map(str, grammar.productions())]
    source = Source("\n".join(" ".join(line.split()) for line in lines), "<nltk>")
    offsets = accumulate(len(line) + 1 for line in source.lines)
    productions = list(zip(grammar.productions(), offsets, strict=False))
    if isinstance(grammar.start(), nltk.FeatStruct):
        start = FeatureRule(None, [_Converter(nltk, source, 0).category(grammar.start())], 0)
        rules = [_Converter(nltk, source, offset).rule(production) for production, offset in productions]
        is_default = bool(productions) and grammar.start() is productions[0][0].lhs()
        return feature_grammar(Builder(source, "fcfg"), source, rules, None if is_default else start)
    builder = Builder(source, "pcfg" if isinstance(grammar, nltk.PCFG) else "cfg")
    for production, offset in productions:
        place = source.place(offset)
        body = tuple(
            Call(_name(part)) if isinstance(part, nltk.Nonterminal) else Word(_word(part, source, offset))
            for part in production.rhs()
        )
        rule = Rule(_name(production.lhs()), body, place)
        if isinstance(grammar, nltk.PCFG):
            rule.weight = builder.weight(float(production.prob()), source, place)
        for item in body:
            if type(item) is Word:
                note_odd_word(builder, place, item.term)
        builder.add(rule, (rule.head, *((type(item) is Word, item.term) for item in body)))
    result = builder.finish()
    result.start = _name(grammar.start())
    if (result.start, 0) not in result.rules_for:
        raise source.error(0, f"the start symbol {result.start} has no rule")
    return result


def _name(nonterminal: Any) -> str:
    return composed(str(nonterminal.symbol()))


def _word(terminal: Any, source: Source, offset: int) -> str | int:
    if isinstance(terminal, str):
        return composed(str(terminal))
    if type(terminal) is not int:
        raise source.error(offset, f"a terminal must be a str or an int, and {terminal!r} is neither")
    return terminal


class _Converter:
    """For one production of a feature grammar, within which variables are shared."""

    def __init__(self, nltk: Any, source: Source, offset: int) -> None:
        self._nltk, self._source, self._offset = nltk, source, offset
        self._variables: dict[str, Var] = {}
        # By identity, which is what makes a value reentrant. None stands for one that is not finished.
        self._structures: dict[int, Structure | None] = {}
        self._kinds = {
            nltk.featstruct.FeatureValueTuple: sequences.TUPLE,
            nltk.featstruct.FeatureValueSet: sequences.SET,
            nltk.featstruct.FeatureValueConcat: sequences.CONCATENATION,
            nltk.featstruct.FeatureValueUnion: sequences.UNION,
            tuple: sequences.TUPLE,
            frozenset: sequences.SET,
        }

    def rule(self, production: Any) -> FeatureRule:
        body = [
            self.category(part)
            if isinstance(part, self._nltk.Nonterminal)
            else _word(part, self._source, self._offset)
            for part in production.rhs()
        ]
        return FeatureRule(self.category(production.lhs()), body, self._offset)

    def category(self, nonterminal: Any) -> Structure:
        if not isinstance(nonterminal, self._nltk.FeatStruct):
            return Structure(_name(nonterminal), {})
        self._structures = {}
        structure = self._structure(nonterminal)
        if type(structure.type) is not str:
            raise self._source.error(self._offset, NAMELESS)
        return structure

    def _variable(self, name: str) -> Var:
        return self._variables.setdefault(name, Var(name))

    def _structure(self, value: Any) -> Structure:
        if id(value) not in self._structures:
            self._structures[id(value)] = None
            if isinstance(value, list):
                self._structures[id(value)] = layout.feature_list(list(map(self._value, value)))
            else:
                features = {composed(str(name)): self._value(inner) for name, inner in value.items()}
                self._structures[id(value)] = Structure(features.pop(layout.TYPE, None), features)
        if (structure := self._structures[id(value)]) is None:
            raise self._source.error(self._offset, CYCLE)
        return structure

    def _value(self, value: Any) -> Any:
        logic = self._nltk.sem.logic
        if value is None or isinstance(value, bool):
            return layout.CONSTANTS[str(value)]
        if isinstance(value, str | int):
            return composed(str(value)) if isinstance(value, str) else int(value)
        if isinstance(value, self._nltk.FeatStruct):
            return self._structure(value)
        if isinstance(value, logic.Variable):
            return self._variable(value.name)
        if isinstance(value, logic.Expression):
            return logic_value(composed(str(value)), self._variable, self._source, self._offset)
        if type(value) in self._kinds:
            parts = [layout.frozen(self._value(part)) for part in value]
            return sequences.sequence(self._kinds[type(value)], parts)
        raise self._source.error(self._offset, f"a feature cannot have a {type(value).__name__} as its value")
