"""is/2, the comparisons, and the other predicates on numbers."""

import operator
import time
from collections.abc import Callable
from typing import Any

from hornbeam.dsl.model.literals import Number
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    NUMBERS,
    Functor,
    String,
    Struct,
    Term,
    Var,
    args_of,
    deref,
    is_a,
    is_callable,
    key_of,
)
from hornbeam.engine.solver.builtins.arguments import (
    Result,
    Table,
    character_code,
    integer,
    natural,
    optional,
)
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import (
    NeedsProlog,
    evaluation_error,
    instantiation_error,
    type_error,
)
from hornbeam.engine.solver.builtins.functions import FUNCTIONS, comparable, integer_root, positive

_IMPURE: Table = {
    ("random", 1): lambda context, limit: context.random.randrange(positive(limit)),
    ("random_float", 0): lambda context: context.random.random(),
    ("cputime", 0): lambda _: time.process_time(),
}
# roundtoward/2 sets the processor's rounding mode. Only some releases of SWI-Prolog have the others, so it
# is for the one that is installed to say whether they exist.
_LEFT_TO_PROLOG = {
    0: "infinite max_integer min_integer max_tagged_integer min_tagged_integer realtime",
    1: "acot acoth cot log2 succ trunc",
    2: "roundtoward cmpr log maxr minr plus truncate",
}


def evaluate(context: Context, expression: Term) -> Number:
    """The last argument comes first, as in SWI-Prolog: that decides which of two errors is raised."""
    values: list[Any] = []
    todo = [expression]
    while todo:
        part = deref(todo.pop())
        if type(part) in NUMBERS:
            values.append(part)
        elif type(part) is tuple:
            values.append(_apply(context, part, [values.pop() for _ in range(part[1])]))
        elif is_callable(part) and not is_a(part, CONS, 2):
            name, arity = key_of(part)
            if (name, arity) not in FUNCTIONS and name in _LEFT_TO_PROLOG.get(arity, "").split():
                raise NeedsProlog(f"the function {name}/{arity}")
            todo += ((name, arity), *args_of(part))
        else:
            values.append(_code_of_only_character(part))
    value: Number = values[0]
    return value


def _apply(context: Context, key: Functor, numbers: list[Number]) -> Any:
    if key in _IMPURE:
        return _IMPURE[key](context, *numbers)
    if key not in FUNCTIONS:
        raise type_error("evaluable", Struct("/", *key))
    try:
        return FUNCTIONS[key](*numbers)
    except ZeroDivisionError:
        raise evaluation_error("zero_divisor") from None
    except OverflowError:
        raise evaluation_error("float_overflow") from None
    except ValueError:
        raise evaluation_error("undefined") from None


def _code_of_only_character(text: Term) -> int:
    if type(text) is String and len(text.text) == 1:
        return ord(text.text)
    if type(text) is Struct and deref(text.args[1]) is NIL:
        return character_code(deref(text.args[0]))
    raise type_error("evaluable" if text is NIL else NIL, text)


def _is(context: Context, _: Term, expression: Term) -> Result:
    return evaluate(context, expression), None


def _comparison(relation: Callable[[Any, Any], bool]) -> Callable[[Context, Term, Term], bool]:
    return lambda context, a, b: relation(*comparable(evaluate(context, a), evaluate(context, b)))


def _succ(before: Term, after: Term) -> Result:
    if type(before) is Var:
        return natural(after) > 0 and (after - 1, None)
    successor = natural(before) + 1
    optional(natural, after)
    return None, successor


def _plus(*args: Term) -> Result:
    if sum(type(arg) is Var for arg in args) > 1:
        raise instantiation_error()
    a, b, total = (optional(integer, arg) for arg in args)
    if a is None:
        return total - b, None, None
    return (None, total - a, None) if b is None else (None, None, a + b)


def _divmod(dividend: Term, divisor: Term, _quotient: Term, _remainder: Term) -> Result:
    integer(dividend)
    if integer(divisor) == 0:
        raise evaluation_error("zero_divisor")
    return None, None, *divmod(dividend, divisor)


def _root_and_remainder(degree: Term, number: Term, _root: Term, _remainder: Term) -> Result:
    positive(degree)
    if integer(number) < 0 and degree % 2 == 0:
        raise evaluation_error("undefined")
    root = integer_root(degree, number)
    return None, None, root, number - root**degree


def _rational(number: Term, _numerator: Term, _denominator: Term) -> Result:
    is_rational = type(number) in NUMBERS and type(number) is not float
    return is_rational and (None, number.numerator, number.denominator)


def _get_time(_: Term) -> Result:
    return (time.time(),)


BUILT_INS: Table = {
    ("succ", 2): _succ,
    ("plus", 3): _plus,
    ("divmod", 4): _divmod,
    ("nth_integer_root_and_remainder", 4): _root_and_remainder,
    ("rational", 3): _rational,
    ("get_time", 1): _get_time,
}
WITH_CONTEXT: Table = {
    ("is", 2): _is,
    ("<", 2): _comparison(operator.lt),
    (">", 2): _comparison(operator.gt),
    ("=<", 2): _comparison(operator.le),
    (">=", 2): _comparison(operator.ge),
    ("=:=", 2): _comparison(operator.eq),
    ("=\\=", 2): _comparison(operator.ne),
}
