"""Functions on dicts, such as D.key and D.put(key, Value), as goals that run just before their values are used."""

from hornbeam.dsl.model.bodies import BadBody, branches
from hornbeam.dsl.model.dicts import DOT
from hornbeam.dsl.model.goals import CONTROL, META
from hornbeam.dsl.model.terms import (
    Struct,
    Term,
    Var,
    chain,
    compound,
    extended,
    is_a,
    key_of,
    operands,
    postfix,
)

_BUILT_IN_FUNCTIONS = {("get", 1), ("get", 2), ("put", 1), ("put", 2)}


def without_dots(term: Term) -> Term:
    """Of a clause, a grammar rule, a directive, or the definition of a function: Dict.name(...) := Value."""
    if is_a(term, ":-", 1):
        return Struct(":-", _goal(term.args[0]))
    if is_a(term, "-->", 2):
        head, goals = _evaluated(term.args[0], inner_only=True)
        return Struct("-->", head, _after([Struct("{}", goal) for goal in goals], _body(term.args[1])))
    left, body = term.args if is_a(term, ":-", 2) else (term, "true")
    if is_a(left, ":=", 2) and is_a(defined := left.args[0], DOT, 2):
        receiver, function = defined.args
        if type(function) is Struct:
            value, goals = _evaluated(left.args[1])
            return Struct(":-", _function_call(function, receiver, value), chain(",", [_goal(body), *goals]))
    head, goals = _evaluated(left, inner_only=True)
    return Struct(":-", head, _after(goals, _goal(body)))


def _function_call(function: Struct, receiver: Term, value: Term) -> Term:
    return Struct("." + function.name, *function.args, receiver, value)


def _after(goals: list[Term], last: Term) -> Term:
    return chain(",", [*goals, last])


def _evaluated(term: Term, inner_only: bool = False) -> tuple[Term, list[Term]]:
    """The term with a variable for each function, and the goals that bind these."""
    if inner_only and is_a(term, DOT, 2):
        raise BadBody("a full stop needs a space or a line break after it", "")
    done: list[Term] = []
    goals: list[Term] = []
    for part in postfix(term):
        if part == (DOT, 2):
            (receiver, function), value = done[-2:], Var()
            if type(function) is Struct and key_of(function) not in _BUILT_IN_FUNCTIONS:
                goals.append(_function_call(function, receiver, value))
            else:
                goals.append(Struct("dict function", function, receiver, value))
            done[-2:] = [value]
        elif isinstance(part, tuple):
            first = len(done) - part[1]
            done[first:] = [compound(part[0], tuple(done[first:]))]
        else:
            done.append(part)
    return done[0], goals


def _goal(goal: Term) -> Term:
    if type(goal) is not Struct:
        return goal
    if is_a(goal, ",", 2):
        return chain(",", map(_goal, operands(goal, ",")))
    if is_a(goal, DOT, 2):
        value, goals = _evaluated(goal)
        return _after(goals, Struct("call", value))
    args, goals = [], []
    for arg, mark in zip(goal.args, META.get(key_of(goal), "?" * len(goal.args)), strict=True):
        if mark in "0^" or is_a(arg, ">>", 2):
            args.append(_called(arg))
        else:
            value, more = _evaluated(arg)
            args.append(value)
            goals += more
    return _after(goals, extended(goal.name, *args))


def _called(term: Term) -> Term:
    """A goal, or the one behind Var^ or Parameters>>."""
    if is_a(term, "^", 2) or is_a(term, ">>", 2):
        return Struct(term.name, term.args[0], _called(term.args[1]))
    return _goal(term)


def _body(body: Term) -> Term:
    if is_a(body, ",", 2):
        return chain(",", map(_body, operands(body, ",")))
    if is_a(body, ";", 2) or is_a(body, "|", 2):
        return chain(";", map(_body, branches(body)))
    if type(body) is Struct and key_of(body) in CONTROL:
        return compound(body.name, tuple(map(_body, body.args)))
    if is_a(body, "{}", 1):
        return Struct("{}", _goal(body.args[0]))
    item, goals = _evaluated(body, inner_only=is_a(body, DOT, 2) and type(body.args[0]) is not Var)
    return _after([Struct("{}", goal) for goal in goals], item)
