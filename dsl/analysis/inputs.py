"""Which arguments of a nonterminal its callers may have bound, inferred from the start term down."""

from collections import Counter
from collections.abc import Iterator

from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Rule, terms_of
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Term,
    Var,
    args_of,
    is_a,
    nonterminal_key,
    occurrences,
    operands,
)

Inputs = dict[Nonterminal, set[int]]
_TYPE_TESTS = ("nonvar", "ground", "atom", "atomic", "number", "integer", "float")


def input_positions(
    grammar: Grammar,
    callees: dict[Nonterminal, list[Nonterminal]],
    start: Term | None,
    top_down: bool = False,
) -> Inputs:
    """The positions in which some call has more than a fresh variable. Without a start term, that is all.

    From the `top_down`, the calls in a rule that fails at once are never made.
    """
    inputs: Inputs = {key: set(range(key[1]) if start is None else ()) for key in callees}
    stale = dict.fromkeys(callees)
    if start is not None:
        inputs[nonterminal_key(start)].update(_bound_positions(start, set()))
    while stale:
        key, _ = stale.popitem()
        for rule in grammar.rules_for.get(key, ()):
            body = () if top_down and fails_at_once(rule, inputs) else rule.body
            for callee, position in list(_bound_calls(body, _given(rule, inputs))):
                if position not in inputs[callee]:
                    inputs[callee].add(position)
                    stale[callee] = None
    return inputs


def fails_at_once(rule: Rule, inputs: Inputs) -> bool:
    """Whether a rule is for a value that no caller gives, as integer(N) --> {nonvar(N)}, ... may be."""
    if not rule.body or type(rule.body[0]) is not Goal:
        return False
    test = operands(rule.body[0].term, ",")[0]
    is_test = any(is_a(test, name, 1) for name in _TYPE_TESTS)
    return is_test and type(tested := args_of(test)[0]) is Var and tested not in _given(rule, inputs)


def _given(rule: Rule, inputs: Inputs) -> set[Var]:
    return set(occurrences(*(args_of(rule.head)[at] for at in inputs[rule.key])))


def _bound_positions(call: Term, seen: set[Var]) -> list[int]:
    uses = Counter(occurrences(call))
    return [
        at for at, arg in enumerate(args_of(call)) if type(arg) is not Var or arg in seen or uses[arg] > 1
    ]


def _bound_calls(body: Body, seen: set[Var]) -> Iterator[tuple[Nonterminal, int]]:
    for item in body:
        if type(item) is Call:
            yield from ((nonterminal_key(item.term), at) for at in _bound_positions(item.term, seen))
        elif type(item) is Control:
            for inner in item.ways:
                yield from _bound_calls(inner, set(seen))
        seen.update(occurrences(*terms_of((item,))))
