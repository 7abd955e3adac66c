"""What every notation does with the rules that it has read."""

import math
from collections import Counter
from collections.abc import Hashable

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.errors import Note, Place
from hornbeam.dsl.model.grammar import Call, Grammar, Rule, distinct_items, items_of
from hornbeam.dsl.model.report import LoadReport
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import NUMBERS, Term, key_of, nonterminal_key, occurrences
from hornbeam.dsl.notations.nonterminals import undefined

_MAX_HINTED = 200


class Builder:
    """Collects a grammar's rules and notes. A rule that repeats an earlier one is kept once."""

    def __init__(self, source: Source, notation: str) -> None:
        self.grammar = Grammar(source.name, notation=notation, report=LoadReport({source.name: source}))
        self._seen: dict[Hashable, Rule] = {}

    def note(self, place: Place, text: str, level: str = "warning") -> None:
        self.grammar.report.notes.append(Note(place, level, text))

    def note_singletons(self, term: Term, place: Place) -> None:
        uses = Counter(occurrences(term))
        if names := [v.name for v, count in uses.items() if count == 1 and not v.name.startswith("_")]:
            verb = "occurs" if len(names) == 1 else "each occur"
            self.grammar.report.remarks.append(
                Note(place, "warning", f"{', '.join(names)} {verb} only once in this clause")
            )

    def weight(self, value: Term, source: Source, where: int | Place) -> float:
        if not isinstance(value, NUMBERS) or not 0 <= value < math.inf:
            negative = isinstance(value, NUMBERS) and value < 0
            problem = "a weight cannot be negative" if negative else "a weight must be a finite number"
            raise source.error(
                where, problem, "a weight is a probability or a count, not a logarithm" * negative
            )
        self.grammar.weighted = True
        return float(value)

    def add(self, rule: Rule, identity: Hashable) -> None:
        """Add a rule, unless one with this identity is there: then the two add up their weights."""
        if len(rule.body) > limits.RULE_LENGTH:
            raise self.grammar.error(rule.place, f"a rule may have at most {limits.RULE_LENGTH:,} daughters")
        first = self._seen.setdefault(identity, rule)
        if first is rule:
            self.grammar.rules.append(rule)
            return
        first.weight += rule.weight
        if rule.frequency is not None:
            first.frequency = (first.frequency or 0) + rule.frequency
        self.note(rule.place, f"this rule repeats the one at {first.place}, and counts once")

    def finish(self) -> Grammar:
        grammar = self.grammar
        known = set(grammar.rules_for)
        is_complete = all(
            key_of(item.term) in known for item in distinct_items(grammar.rules) if type(item) is Call
        )
        for rule in () if is_complete else grammar.rules:
            for item in items_of(rule.body):
                if type(item) is Call and (key := nonterminal_key(item.term)) not in known:
                    known.add(key)
                    if not grammar.is_handwritten(key):
                        # In a large grammar, looking for the likely spelling is left to `check`.
                        self.note(rule.place, undefined(grammar, key, with_hint=len(known) < _MAX_HINTED))
                        grammar.report.undefined[key] = grammar.report.notes[-1]
        for key, rules in grammar.rules_for.items() if grammar.weighted else ():
            if not rules[0].is_generated and abs((total := sum(rule.weight for rule in rules)) - 1) > 0.001:
                self.note(
                    rules[0].place,
                    f"the weights of {grammar.indicator(key)} sum to {total:g}; see --normalise",
                )
        return grammar
