"""`:- priorities(expr//1, [op(500, yfx, +), ...]).`: a nonterminal is divided into one for each priority.

    expr          -->  the highest stratum
    a stratum     -->  its own rules  |  the stratum below

An operand calls the highest stratum that its operator's type allows. Trees leave the strata out, and show the
nonterminal's name for their rules. Each priority has two strata: the operators with a y on their left have the upper
one, and no right operand of that priority calls it. So of two legal readings, only the one remains in which the
earlier operator binds first.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from hornbeam.dsl.model.errors import Note, Place
from hornbeam.dsl.model.grammar import Call, Grammar, Rule, Stratum
from hornbeam.dsl.model.operators import STANDARD, TYPES
from hornbeam.dsl.model.strata import Level
from hornbeam.dsl.model.terms import (
    NIL,
    NUMBERS,
    Nonterminal,
    Struct,
    Term,
    args_of,
    callable_term,
    general,
    is_a,
    list_parts,
    make_list,
    nonterminal_key,
    variables,
)
from hornbeam.dsl.model.writer import Writer, own_names, write
from hornbeam.dsl.notations.operator_rules import (
    INFIX,
    POSTFIX,
    PREFIX,
    Operator,
    OperatorRules,
    Shape,
    shape_of,
    spelled,
)

_EXAMPLE = "write :- priorities(expr//1, [op(400, yfx, [*, /]), op(500, yfx, [+, -])])."
# For an operator that Prolog does not have.
_USUAL = {PREFIX: (200, "fy"), INFIX: (500, "yfx"), POSTFIX: (100, "yf")}


class Priorities(NamedTuple):
    """The directive's arguments."""

    nonterminal: Term
    operators: Term
    place: Place


def stratify(grammar: Grammar, declarations: list[Priorities]) -> None:
    tables: dict[Nonterminal, dict[Shape, tuple[Operator, list[Term]]]] = {}
    places: dict[tuple[Nonterminal, Shape], Place] = {}
    for declaration in declarations:
        key = declared_nonterminal(grammar, declaration.nonterminal, declaration.place, _EXAMPLE)
        table = tables.setdefault(key, {})
        for shape, operator, words in _operators(grammar, declaration):
            if table.setdefault(shape, (operator, words))[0] != operator:
                problem = f"the {shape.position} operator {shape.name} is listed twice"
                raise grammar.error(declaration.place, problem, "give it one priority and one type")
            places[key, shape] = declaration.place
    for key, table in tables.items():
        finder = OperatorRules(grammar, key, table)
        operators = {rule: finder.of(rule) for rule in grammar.rules_for[key]}
        for shape in (shape for shape in table if shape not in finder.found):
            text = f"no rule of {grammar.indicator(key)} has {shape.name} as its {shape.position} operator"
            grammar.report.notes.append(Note(places[key, shape], "warning", text))
        grammar.replace_rules(grammar.rules + [rule for rules in finder.parts.values() for rule in rules])
        _divide(grammar, key, operators)


def declared_nonterminal(grammar: Grammar, term: Term, place: Place, example: str) -> Nonterminal:
    """Return the nonterminal that a directive names as Name//Arity."""
    name, arity = term.args if is_a(term, "//", 2) else (None, None)
    if type(name) is not str or type(arity) is not int:
        raise grammar.error(place, f"expected Name//Arity, not {write(term, names=own_names)}", example)
    key = Nonterminal((name, arity))
    if not any(rule.key == key for rule in grammar.rules):
        raise grammar.error(place, f"{grammar.indicator(key)} has no rule", example)
    return key


def _operators(grammar: Grammar, declaration: Priorities) -> list[tuple[Shape, Operator, list[Term]]]:
    terms, tail = list_parts(declaration.operators)
    found = []
    for term in terms if tail is NIL else [tail]:
        number, kind, names = term.args if is_a(term, "op", 3) else (NIL, NIL, NIL)
        priority = int(number) if isinstance(number, NUMBERS) and number in range(1, 1201) else 0
        if not priority or type(kind) is not str or kind not in TYPES or variables(names):
            text = write(term, names=own_names)
            hint = f"a priority is from 1 to 1200, and a type one of {', '.join(TYPES)}; {_EXAMPLE}"
            raise grammar.error(
                declaration.place, f"expected a list of op(Priority, Type, Names), not {text}", hint
            )
        position = INFIX if len(kind) == 3 else PREFIX if kind[0] == "f" else POSTFIX
        for name in list_parts(names)[0] or [names]:
            words = list_parts(name)[0] or [name]
            found.append((Shape(position, spelled(words)), Operator(priority, kind), words))
    return found


def _divide(
    grammar: Grammar, key: Nonterminal, operators: dict[Rule, list[tuple[Rule, Operator | None]]]
) -> None:
    own = list(operators)
    strata = sorted(
        {(0, False), *(_stratum(operator) for rules in operators.values() for _, operator in rules)}
    )

    def rules_of(stratum: Level) -> str:
        return f"{key[0]}@{stratum[0]}{'y' if stratum[1] else ''}"

    def up_to(limit: Level) -> str:
        highest = max(stratum for stratum in strata if stratum <= limit)
        return f"{rules_of(highest)}+" if highest[0] else rules_of(highest)

    def moved(rule: Rule, operator: Operator | None) -> Rule:
        body = list(rule.body)
        if operator:
            priority, kind = operator
            operands = [
                (at, item)
                for at, item in enumerate(body)
                if type(item) is Call and nonterminal_key(item.term) == key
            ]
            sides = [(letter, at == 0) for at, letter in enumerate(kind) if letter != "f"]
            for (at, call), (letter, is_left) in zip(operands, sides, strict=True):
                limit = (priority, is_left) if letter == "y" else (priority - 1, True)
                body[at] = Call(callable_term(up_to(limit), args_of(call.term)))
        return replace(
            rule, head=callable_term(rules_of(_stratum(operator)), args_of(rule.head)), body=tuple(body)
        )

    def link(mother: str, daughter: str) -> Rule:
        args = args_of(general(key))
        grammar.labels[Nonterminal((mother, key[1]))] = None
        return Rule(
            callable_term(mother, args),
            (Call(callable_term(daughter, args)),),
            own[0].place,
            is_generated=True,
        )

    links = [link(key[0], up_to(strata[-1]))]
    for lower, stratum in pairwise(strata):
        links += [link(up_to(stratum), rules_of(stratum)), link(up_to(stratum), up_to(lower))]
    grammar.labels |= {Nonterminal((rules_of(stratum), key[1])): key[0] for stratum in strata}
    parts = {
        Nonterminal((name, key[1])): Stratum(key[0], *stratum, is_union=name != rules_of(stratum))
        for stratum in strata
        for name in (rules_of(stratum), up_to(stratum))
    }
    grammar.strata |= parts
    if key in grammar.longest:
        grammar.longest.update(parts)
    divided = {rule: [moved(*instance) for instance in instances] for rule, instances in operators.items()}
    grammar.replace_rules([new for rule in grammar.rules for new in divided.get(rule, [rule])] + links)


def _stratum(operator: Operator | None) -> Level:
    return (operator[0], operator[1][0] == "y") if operator else (0, False)


def suggestion(rules: list[Rule]) -> str:
    """The declaration for a nonterminal whose operators compete for their operands; empty if they do not."""
    shapes = list(dict.fromkeys(filter(None, map(shape_of, rules))))
    positions = {shape.position for shape in shapes}
    if INFIX not in positions and len(positions) < 2:
        return ""
    groups: dict[tuple[int, str], list[Term]] = {}
    for position, name in shapes:
        length = len(_USUAL[position][1])
        known = [op for op in STANDARD.definitions(name) if len(op[1]) == length and position != POSTFIX]
        groups.setdefault(known[0] if known else _USUAL[position], []).append(name)
    operators = [Struct("op", *operator, make_list(names)) for operator, names in sorted(groups.items())]
    directive = Struct("priorities", Struct("//", *rules[0].key), make_list(operators))
    return f":- {Writer(STANDARD, own_names, spaced=True).write(directive)}."
