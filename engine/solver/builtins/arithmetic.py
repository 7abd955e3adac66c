"""is/2, the comparisons, and the other predicates on numbers."""

import operator
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from hornbeam.dsl.model.deadline import check_deadline
from hornbeam.dsl.model.integers import divide, integer_root, power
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
    make_list,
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
from hornbeam.engine.solver.builtins.functions import FUNCTIONS, comparable, positive

_IMPURE: Table = {
    ("random", 1): lambda context, limit: context.random().randrange(positive(limit)),
    ("random_float", 0): lambda context: context.random().random(),
    ("cputime", 0): lambda context: context.read_clock("cputime", time.process_time),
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
    todo: list[Term | Functor] = [expression]
    while todo:
        check_deadline()
        part = todo.pop()
        if isinstance(part, tuple):
            values.append(_apply(context, part, [values.pop() for _ in range(part[1])]))
        elif type(part := deref(part)) in NUMBERS:
            values.append(part)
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
        return natural(after) > 0 and (natural(after) - 1, None)
    successor = natural(before) + 1
    optional(natural, after)
    return None, successor


def _plus(*args: Term) -> Result:
    if sum(type(arg) is Var for arg in args) > 1:
        raise instantiation_error()
    a, b, total = (optional(integer, arg) for arg in args)
    if a is not None and b is not None:
        return None, None, a + b
    if a is not None and total is not None:
        return None, total - a, None
    return integer(args[2]) - integer(args[1]), None, None


def _divmod(dividend: Term, divisor: Term, _quotient: Term, _remainder: Term) -> Result:
    a, b = integer(dividend), integer(divisor)
    if b == 0:
        raise evaluation_error("zero_divisor")
    return None, None, *divide(a, b)


def _root_and_remainder(degree: Term, number: Term, _root: Term, _remainder: Term) -> Result:
    exponent, whole = positive(degree), integer(number)
    if whole < 0 and exponent % 2 == 0:
        raise evaluation_error("undefined")
    root = integer_root(exponent, whole)
    return None, None, root, whole - power(root, exponent)


def _rational(number: Term, _numerator: Term, _denominator: Term) -> Result:
    return isinstance(number, (int, Fraction)) and (None, number.numerator, number.denominator)


def _get_time(context: Context, _: Term) -> Result:
    return (context.read_clock("get_time/1", time.time),)


# The processor's clock as statistics/2 has last read it, in milliseconds. Like the clock, it belongs to the process.
_last_reading = {"runtime": 0}


def _statistics(context: Context, key: Term, _: Term) -> Result:
    """Only the processor's clock is read here. The other keys describe SWI-Prolog itself."""
    if key not in ("cputime", "process_cputime", "runtime"):
        raise NeedsProlog("statistics/2")
    seconds = context.read_clock("statistics/2", time.process_time)
    if key != "runtime":
        return None, seconds
    now = int(seconds * 1000)

    def since_last() -> int:
        last, _last_reading["runtime"] = _last_reading["runtime"], now
        return max(now - last, 0)

    return None, make_list([now, int(context.read_clock("statistics/2", since_last))])


BUILT_INS: Table = {
    ("succ", 2): _succ,
    ("plus", 3): _plus,
    ("divmod", 4): _divmod,
    ("nth_integer_root_and_remainder", 4): _root_and_remainder,
    ("rational", 3): _rational,
}
WITH_CONTEXT: Table = {
    ("get_time", 1): _get_time,
    ("statistics", 2): _statistics,
    ("is", 2): _is,
    ("<", 2): _comparison(operator.lt),
    (">", 2): _comparison(operator.gt),
    ("=<", 2): _comparison(operator.le),
    (">=", 2): _comparison(operator.ge),
    ("=:=", 2): _comparison(operator.eq),
    ("=\\=", 2): _comparison(operator.ne),
}
