"""Terms as write/1 and its kin spell them."""

from collections import Counter
from string import ascii_uppercase

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.literals import write_number
from hornbeam.dsl.model.operators import Operators
from hornbeam.dsl.model.terms import Struct, Term, Var, deref, is_a
from hornbeam.dsl.model.writer import Names, Writer, letter_names
from hornbeam.engine.solver.builtins.arguments import atom, integer, joined, proper_list, variable_occurrences
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import NeedsProlog, domain_error, type_error

# The options of write_term/2 that are implemented, and those that change nothing in a grammar.
_FLAGS = ("quoted", "ignore_ops", "numbervars", "portray", "cycles")

_Jobs = list[str | tuple[Term, int] | Struct]


class _OptionWriter(Writer):
    """A writer with the options of write_term/2."""

    def __init__(self, operators: Operators, names: Names, quoted: bool) -> None:
        super().__init__(operators, names, quoted=quoted)
        self.numbervars = self.ignore_ops = False
        self.brace_terms = True

    def write(self, term: Term, priority: int = 1200) -> str:
        return joined(self.pieces(term, priority))

    def space_arguments(self) -> None:
        self._comma = ", "

    def _special(self, term: Struct) -> _Jobs:
        if self.numbervars and is_a(term, "$VAR", 1) and (name := _variable_name(deref(term.args[0]))):
            return [name]
        return super()._special(term) if self.brace_terms or term.name != "{}" else []

    def _with_operator(self, term: Struct, priority: int) -> _Jobs:
        return [] if self.ignore_ops else super()._with_operator(term, priority)


def _variable_name(label: Term) -> str | None:
    if type(label) is int:
        turn, letter = divmod(label, 26)
        return (
            "S_" + write_number(-label)
            if label < 0
            else ascii_uppercase[letter] + (write_number(turn) if turn else "")
        )
    if type(label) is str and label.isidentifier() and (label[0] == "_" or label[0].isupper()):
        return label
    return None


def _numbered_names(given: dict[Var, str] | None = None) -> Names:
    names = dict(given or {})
    return lambda variable: names.setdefault(variable, f"_{len(names)}")


def term_text(context: Context, term: Term, quoted: bool = False, numbervars: bool = True) -> str:
    if type(term) is str and not quoted:
        return term
    writer = _OptionWriter(context.operators, _numbered_names(), quoted)
    writer.numbervars = numbervars
    return writer.write(term)


def quoted_text(context: Context, term: Term) -> str:
    return term_text(context, term, quoted=True)


def canonical_text(context: Context, term: Term) -> str:
    uses, letters = Counter(variable_occurrences(term)), letter_names()
    writer = _OptionWriter(context.operators, lambda var: letters(var) if uses[var] > 1 else "_", quoted=True)
    writer.ignore_ops, writer.brace_terms = True, False
    return writer.write(term)


def option_values(options: Term, domain: str) -> dict[str, Term]:
    """By name, from a list of Name(Value) or Name=Value."""
    values = {}
    for option in timed(proper_list(options)):
        if is_a(option, "=", 2):
            values[atom(deref(option.args[0]))] = deref(option.args[1])
        elif type(option) is Struct and len(option.args) == 1:
            values[option.name] = deref(option.args[0])
        elif type(option) is str:
            values[option] = "true"
        else:
            raise domain_error(domain, option)
    return values


def drop_module(values: dict[str, Term]) -> None:
    """Remove the option module/1 if it stands for the grammar's own syntax, as any module but system does."""
    if "module" in values and atom(values["module"]) != "system":
        del values["module"]


def _truth(value: Term) -> bool:
    if value not in ("true", "on", "false", "off"):
        raise type_error("bool", value)
    return value in ("true", "on")


def _given_names(bindings: Term) -> dict[Var, str]:
    names: dict[Var, str] = {}
    for binding in timed(proper_list(bindings)):
        if not is_a(binding, "=", 2):
            raise type_error("variable_assignment", binding)
        name, variable = map(deref, binding.args)
        if type(variable) is Var:
            names.setdefault(variable, atom(name))
    return names


def text_with_options(context: Context, term: Term, options: Term, quoted: bool = False) -> str:
    values = option_values(options, "write_option")
    drop_module(values)
    flags = {name: _truth(values.pop(name)) for name in _FLAGS if name in values}
    names = _given_names(values.pop("variable_names")) if "variable_names" in values else None
    writer = _OptionWriter(context.operators, _numbered_names(names), flags.get("quoted", quoted))
    writer.numbervars = flags.get("numbervars", flags.get("portray", False))
    writer.ignore_ops = flags.get("ignore_ops", False)
    if (spacing := values.pop("spacing", "standard")) == "next_argument":
        writer.space_arguments()
    elif spacing != "standard":
        raise domain_error("spacing", spacing)
    priority = integer(values.pop("priority", 1200))
    if values:
        raise NeedsProlog(f"writing with the option {next(iter(values))}")
    return writer.write(term, priority)
