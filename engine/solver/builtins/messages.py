"""print_message/2. A message is data: no hook sees it, and nothing in it is called."""

from hornbeam.dsl.model.terms import Term, Var, is_a, key_of
from hornbeam.engine.solver.builtins.arguments import Table, atom
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import NeedsProlog, Thrown
from hornbeam.engine.solver.builtins.formatting import formatted, prints_only
from hornbeam.engine.solver.builtins.writing import quoted_text

_PREFIXES = {"error": "ERROR: ", "warning": "Warning: ", "informational": "% ", "information": "% "}


def _text(context: Context, message: Term) -> str:
    """A format that is faulty, or that would call a goal, is written as a term like any other message."""
    if is_a(message, "format", 2) and type(message.args[0]) is not Var and prints_only(message.args[0]):
        try:
            return formatted(context, message.args[0], message.args[1])
        except (Thrown, NeedsProlog):
            pass
    return quoted_text(context, message)


def _print_message(context: Context, kind: Term, message: Term) -> bool:
    name = key_of(kind)[0] if is_a(kind, "debug", 1) else atom(kind)
    if name not in ("silent", "debug"):
        (context.write_to_user or context.write)(f"{_PREFIXES.get(name, '')}{_text(context, message)}\n")
    return True


WITH_CONTEXT: Table = {("print_message", 2): _print_message}
