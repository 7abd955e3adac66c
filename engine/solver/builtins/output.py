"""The predicates that print, or that print into a text."""

from collections.abc import Callable
from itertools import groupby

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.terms import NIL, String, Struct, Term, key_of
from hornbeam.engine.solver.builtins.arguments import (
    Result,
    Table,
    allocatable,
    as_codes,
    as_list,
    character_code,
    constant_text,
)
from hornbeam.engine.solver.builtins.arithmetic import evaluate
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import domain_error, error, type_error
from hornbeam.engine.solver.builtins.formatting import formatted
from hornbeam.engine.solver.builtins.unicode import is_space
from hornbeam.engine.solver.builtins.writing import canonical_text, quoted_text, term_text, text_with_options

_SINKS = (("atom", 1), ("string", 1), ("codes", 1), ("codes", 2), ("chars", 1), ("chars", 2))


def _stream(context: Context, alias: Term) -> Callable[[str], None]:
    if alias == "current_output":
        return context.write
    if alias in ("user_output", "user_error", "user"):
        return context.write_to_user or context.write
    if type(alias) is str or alias is NIL:
        raise error(Struct("existence_error", "stream", alias))
    raise domain_error("stream_or_alias", alias)


def _filled(sink: Struct, text: str) -> Struct:
    if sink.name in ("atom", "string"):
        return Struct(sink.name, text if sink.name == "atom" else String(text))
    tail = sink.args[1:]
    make = as_list if sink.name == "chars" else as_codes
    return Struct(sink.name, make(text, *tail), *tail)


def _to_sink(spell: Callable[..., str]) -> Callable[..., Result]:
    """The predicate whose first argument is a stream, or a term such as atom(A)."""

    def run(context: Context, sink: Term, *args: Term) -> Result:
        if type(sink) is str or sink is NIL:
            return _to_stream(spell)(context, sink, *args)
        if type(sink) is not Struct or key_of(sink) not in _SINKS:
            raise type_error("output", sink)
        return _filled(sink, spell(context, *args)), *(None for _ in args)

    return run


def _to_stream(spell: Callable[..., str]) -> Callable[..., bool]:
    def run(context: Context, alias: Term, *args: Term) -> bool:
        _stream(context, alias)(spell(context, *args))
        return True

    return run


def _to_current_output(spell: Callable[..., str]) -> Callable[..., bool]:
    return lambda context, *args: _to_stream(spell)(context, "current_output", *args)


def _format(context: Context, template: Term, arguments: Term = NIL) -> str:
    return formatted(context, template, arguments, context.current_line())


def _spaces(context: Context, expression: Term) -> str:
    if type(count := evaluate(context, expression)) is not int:
        raise type_error("integer_expression", expression)
    return " " * allocatable(max(count, 0))


def _normalized(_: Context, text: Term) -> str:
    runs = groupby(timed(constant_text(text)), is_space)
    return " ".join("".join(run) for is_gap, run in runs if not is_gap)


# The text that each predicate prints. It has a twin with a stream before these arguments.
_PRINTERS: Table = {
    ("write", 1): term_text,
    ("writeln", 1): lambda context, term: term_text(context, term) + "\n",
    ("writeq", 1): quoted_text,
    ("print", 1): quoted_text,
    ("write_canonical", 1): canonical_text,
    ("write_term", 2): text_with_options,
    ("nl", 0): lambda _: "\n",
    ("tab", 1): _spaces,
    ("put_char", 1): lambda _, char: chr(character_code(char)),
    ("put_code", 1): lambda _, code: chr(character_code(code)),
    ("flush_output", 0): lambda _: "",
}
WITH_CONTEXT: Table = {
    **{key: _to_current_output(spell) for key, spell in _PRINTERS.items()},
    **{(name, arity + 1): _to_stream(spell) for (name, arity), spell in _PRINTERS.items()},
    ("format", 1): _to_current_output(_format),
    ("format", 2): _to_current_output(_format),
    ("format", 3): _to_sink(formatted),
    ("normalize_space", 2): _to_sink(_normalized),
}
