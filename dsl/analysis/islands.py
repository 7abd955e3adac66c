"""Islands: the nonterminals whose rules only have a meaning top-down."""

from typing import NamedTuple

from hornbeam.dsl.bodies import is_conditional
from hornbeam.dsl.errors import Place
from hornbeam.dsl.grammar import Clausal, Control, Dynamic, Goal, Grammar, items_of
from hornbeam.dsl.terms import Key, Term


class Island(NamedTuple):
    place: Place
    reason: str

    def __str__(self) -> str:
        return f"{self.reason} ({self.place})"


def find_islands(grammar: Grammar, keys: list[Key], start: Term) -> dict[Key, Island]:
    found = {}
    for key in keys:
        for rule in grammar.rules_for.get(key, ()):
            for item in items_of(rule.body):
                is_control = type(item) is Control and (
                    item.name != ";" or any(map(is_conditional, item.bodies))
                )
                if is_control or type(item) in (Goal, Dynamic, Clausal) or rule.pushback:
                    found[key] = Island(rule.place, "has Prolog code")
    return found
