"""Makes unification agree with NLTK on the values that are not structures.

NLTK compares those by Python's equality. So 1 is True, the names of bound variables do not matter, and a
concatenation is its result. All this is left as written in a sort whose values never meet, which most SEM values
are: such an argument only builds output, and parsing can leave it out.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

from hornbeam.dsl.features import logic, sequences
from hornbeam.dsl.features.layout import FALSE, LOGIC, TRUE, Layout, Slot, Sort, Structure
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import Struct, Term, Var, occurrences


@dataclass(eq=False)
class FeatureRule:
    """As it was written. `goals` run after its daughters, and `warnings` say where it may surprise."""

    head: Structure | None
    body: list[Any]
    offset: int
    goals: list[Term] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def daughters(self) -> list[Structure]:
        return [part for part in self.body if type(part) is Structure]


def align(rules: list[FeatureRule], layout: Layout) -> None:
    """Change the values of surveyed rules in place. The start category is the daughter of a rule without a head."""
    heads = [layout.slots([rule.head] if rule.head else []) for rule in rules]
    bodies = [layout.slots(rule.daughters) for rule in rules]
    compared = _compared_sorts(heads, bodies)
    spellings: dict[tuple[Sort, Hashable], Term] = {}
    for rule, head, body in zip(rules, heads, bodies, strict=True):
        for slots in (body, head):
            for features, name, sort in slots:
                value = features[name]
                if sort not in compared or type(value) in (Var, Structure):
                    continue
                if type(value) is not Struct or not occurrences(value):
                    features[name] = spellings.setdefault((sort, _identity(value)), value)
                elif slots is head:
                    features[name] = _in_head(rule, name, value, head + body)
                else:
                    features[name] = Struct(sequences.UNMATCHED, "daughter", value)
                    rule.warnings.append(
                        f"this value of {name} has a variable inside, so as in NLTK it equals no other value"
                    )


def _compared_sorts(heads: list[list[Slot]], bodies: list[list[Slot]]) -> set[Sort]:
    """Those in which a daughter asks for a value, or two daughters must agree; and those that feed them."""
    asked: set[Sort] = set()
    agreeing: set[Sort] = set()
    feeding: dict[Sort, list[Sort]] = {}
    for head, body in zip(heads, bodies, strict=True):
        homes: dict[Var | Structure, Sort] = {}
        for features, name, sort in body:
            if type(value := features[name]) not in (Var, Structure):
                asked.add(sort)
            elif value in homes:
                agreeing.add(sort)
            else:
                homes[value] = sort
        for features, name, sort in head:
            if sequences.is_sequence(value := features[name]):
                feeding.setdefault(sort, []).extend(homes[v] for v in occurrences(value) if v in homes)

    def inner(sort: Sort) -> Iterator[Sort]:
        yield from (child.found() for child in sort.children.values())
        yield from feeding.get(sort, ())

    fed = [source for sort in asked for source in feeding.get(sort, ())]
    return asked.union(reachable([*agreeing, *fed], inner))


def _in_head(rule: FeatureRule, name: str, value: Struct, slots: list[Slot]) -> Term:
    bindable = {features[other] for features, other, _ in slots if type(features[other]) is Var}
    if not all(variable in bindable for variable in occurrences(value)):
        return Struct(sequences.UNMATCHED, "head", value)
    if value.name == LOGIC:
        rule.warnings.append(
            f"values of {name} are compared as they are written here, and NLTK reduces them first"
        )
    return sequences.evaluated(value, rule.goals)


def _identity(value: Term) -> Hashable:
    if type(value) is not Struct:
        return 1 if value == TRUE else 0 if value == FALSE else value
    if value.name == LOGIC:
        return LOGIC, logic.nameless(logic.reduced(logic.read(str(value.args[0]))))
    if value.name == sequences.SET:
        return frozenset(map(_identity, sequences.parts_of(value)))
    return value.name, *map(_identity, value.args)
