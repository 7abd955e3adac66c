"""The lambda calculus of NLTK's SEM values: read, reduced and shown as NLTK does.

An expression is a name, or a tuple of an operator and its parts. `\\`, `exists`, `all` and `iota` bind a name.
"""

import re
from collections.abc import Iterator
from functools import cache, reduce
from itertools import count
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lark import Lark

Expression = Any

_BINDERS = ("\\", "exists", "all", "iota")
_CONNECTIVES = {"iff": "<->", "imp": "->", "or_": "|", "and_": "&", "equal": "=", "merge": "+"}
_MAX_REDUCTIONS = 100_000


@cache
def _parser() -> "Lark":
    from importlib.resources import files

    from lark import Lark

    return Lark(files("hornbeam.dsl.features").joinpath("logic.lark").read_text("utf-8"), parser="lalr")


@cache
def read(text: str) -> Expression:
    """Raises lark's UnexpectedInput."""
    return _expression(_parser().parse(text))


def _expression(tree: Any) -> Expression:
    if isinstance(tree, str):
        return str(tree)
    kind, parts = str(tree.data), [_expression(child) for child in tree.children]
    if kind in ("lambda_", "exists", "all", "iota"):
        binder = "\\" if kind == "lambda_" else kind
        return reduce(lambda body, name: (binder, name, body), reversed(parts[:-1]), parts[-1])
    if kind == "apply":
        # app(f, x) is an older way to write f(x).
        parts = parts[1:] if parts[0] == "app" and len(parts) > 2 else parts
        return reduce(lambda function, argument: ("@", function, argument), parts)
    if kind == "unequal":
        return "-", ("=", *parts)
    if kind in ("referents", "conditions"):
        return ("[]", *parts)
    return (
        parts[0] if kind == "name" else ({"not_": "-", "drs": "DRS"}.get(kind) or _CONNECTIVES[kind], *parts)
    )


def names(expression: Expression, free: bool = False) -> Iterator[str]:
    if isinstance(expression, str):
        yield expression
    elif free and expression[0] in _BINDERS:
        yield from (name for name in names(expression[2], free) if name != expression[1])
    else:
        for part in expression[1:]:
            yield from names(part, free)


def nameless(expression: Expression, bound: tuple[str, ...] = ()) -> Expression:
    """With de Bruijn's numbers for the bound names, so that renaming them changes nothing."""
    if isinstance(expression, str):
        return bound.index(expression) if expression in bound else expression
    if expression[0] in _BINDERS:
        return expression[0], nameless(expression[2], (expression[1], *bound))
    return (expression[0], *(nameless(part, bound) for part in expression[1:]))


def filled(expression: Expression, values: dict[str, Expression]) -> Expression:
    """With names replaced, and bound names changed where they would capture one."""
    if isinstance(expression, str):
        return values.get(expression, expression)
    if expression[0] not in _BINDERS:
        return (expression[0], *(filled(part, values) for part in expression[1:]))
    binder, bound, body = expression
    values = {name: value for name, value in values.items() if name != bound}
    if any(bound in names(value, free=True) for value in values.values()):
        fresh = _fresh(bound, ("", body, *values.values()))
        bound, values = fresh, values | {bound: fresh}
    return binder, bound, filled(body, values)


def _fresh(name: str, context: Expression) -> str:
    stem = "e0" if re.fullmatch(r"e\d*", name) else "F" if name[0].isupper() else "z"
    taken = set(names(context))
    return next(f"{stem}{number}" for number in count(1) if f"{stem}{number}" not in taken)


def reduced(expression: Expression, fuel: Iterator[int] | None = None) -> Expression:
    """In beta normal form. One that has none is left as it stands after many steps."""
    fuel = iter(range(_MAX_REDUCTIONS)) if fuel is None else fuel
    while not isinstance(expression, str):
        operator, *parts = expression[0], *(reduced(part, fuel) for part in expression[1:])
        if operator == "+" and all(part[0] == "DRS" for part in parts):
            return _merged(*parts)
        if operator != "@" or isinstance(parts[0], str) or parts[0][0] != "\\" or next(fuel, None) is None:
            return (operator, *parts)
        expression = filled(parts[0][2], {parts[0][1]: parts[1]})
    return expression


def tidied(expression: Expression, numbers: Iterator[int] | None = None) -> Expression:
    """With a number of its own for each variable that reduction has renamed, so that none hides another."""
    numbers = count(1) if numbers is None else numbers
    if isinstance(expression, str):
        return expression
    if expression[0] in _BINDERS and (made := re.fullmatch(r"(z|F|e0)\d+", expression[1])):
        free = set(names(expression, free=True))
        name = next(f"{made[1]}{number}" for number in numbers if f"{made[1]}{number}" not in free)
        expression = expression[0], name, filled(expression[2], {expression[1]: name})
    return (expression[0], *(tidied(part, numbers) for part in expression[1:]))


def _merged(first: Expression, second: Expression) -> Expression:
    for referent in set(first[1][1:]) & set(second[1][1:]):
        second = filled(second, {referent: _fresh(referent, ("", first, second))})
    return "DRS", first[1] + second[1][1:], first[2] + second[2][1:]


def show(expression: Expression) -> str:
    if isinstance(expression, str):
        return expression
    operator, *parts = expression
    if operator in _BINDERS:
        bound: list[str] = []
        body = expression
        while not isinstance(body, str) and body[0] == operator:
            bound, body = [*bound, body[1]], body[2]
        return f"{operator}{' ' * operator.isalpha()}{' '.join(bound)}.{show(body)}"
    if operator == "@":
        return _show_application(expression)
    if operator == "DRS":
        return f"([{','.join(sorted(parts[0][1:]))}],[{', '.join(map(show, parts[1][1:]))}])"
    if operator == "-":
        return f"-{show(parts[0])}"
    # A chain of one associative connective has one pair of brackets.
    texts = [show(part)[1:-1] if operator in "&|" and part[0] == operator else show(part) for part in parts]
    return f"({f' {operator} '.join(texts)})"


def _show_application(expression: Expression) -> str:
    function = expression
    arguments: list[str] = []
    while not isinstance(function, str) and function[0] == "@":
        function, arguments = function[1], [show(function[2]), *arguments]
    return f"{function if isinstance(function, str) else f'({show(function)})'}({','.join(arguments)})"
