"""Text as a term, and the predicates that convert the two."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.errors import GrammarError
from hornbeam.dsl.model.operators import TYPES
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import String, Struct, Term, Var, is_a, make_list, variables
from hornbeam.dsl.syntax.builder import OperatorExpected, SyntaxFault, TermBuilder
from hornbeam.dsl.syntax.reader import QUOTE_FLAGS, Reader
from hornbeam.dsl.syntax.scanner import Scanner
from hornbeam.engine.solver.builtins.arguments import (
    Maker,
    Result,
    Table,
    any_text,
    atom,
    integer,
    must_end_as_list,
    nonnumeric_text,
    optional,
    proper_list,
)
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import NeedsProlog, domain_error, syntax_error
from hornbeam.engine.solver.builtins.writing import drop_module, option_values, term_text, text_with_options

# From a phrase in the reader's message to SWI-Prolog's name for that kind of syntax error.
_SYNTAX_ERRORS = (
    ("quote is never closed", Struct("end_of_file_in_quoted", "'")),
    ("closes nothing", "cannot_start_term"),
    ("priority", "operator_clash"),
    ("expected a term after", "operator_balance"),
    ("expected a term before", "cannot_start_term"),
)


def _read(context: Context, text: str, double_quotes: str | None = None) -> Term:
    """The first term of a text. Its full stop is optional."""
    if not text.strip():
        return "end_of_file"
    if len(text) > limits.TERM_CHARACTERS:
        # The reader does not see the clock.
        raise NeedsProlog(f"reading a term of more than {limits.TERM_CHARACTERS:,} characters")
    clause, quotes = text + "\n.", double_quotes or context.double_quotes
    # Grammars often try whether a text is a term. The reader would take long to word each fault.
    scanner = Scanner(clause)
    if (tokens := scanner.clause(scanner.after_layout(0))) and len(tokens) <= limits.NESTING:
        try:
            with suppress(SyntaxFault):
                term: Term = TermBuilder(context.operators).build(tokens, quotes, "codes")
                return term
        except OperatorExpected:
            raise syntax_error("operator_expected") from None
    reader = Reader(Source(clause, "text"), context.operators, quotes)
    try:
        return next(iter(reader)).term
    except GrammarError as fault:
        kinds = (kind for phrase, kind in _SYNTAX_ERRORS if phrase in fault.problem)
        raise syntax_error(next(kinds, "operator_expected")) from None


def _bindings(term: Term) -> Term:
    return make_list(
        Struct("=", variable.name, variable) for variable in variables(term) if variable.name != "_"
    )


def _term_and_text(make: Maker) -> Callable[[Context, Term, Term], Result]:
    def convert(context: Context, term: Term, text: Term) -> Result:
        if type(text) is Var:
            return None, make(term_text(context, term, quoted=True, numbervars=False))
        return _read(context, any_text(text)), None

    return convert


def _atom_to_term(context: Context, text: Term, _term: Term, names: Term) -> Result:
    term = _read(context, any_text(text))
    must_end_as_list(names)
    return None, term, _bindings(term)


def read_with_options(context: Context, text: Term, options: Term) -> tuple[Term, Term]:
    """The term, and the options with their results filled in."""
    source, values = nonnumeric_text(text), option_values(options, "read_option")
    drop_module(values)
    if others := values.keys() - {"variable_names", "variables", "double_quotes"}:
        raise NeedsProlog(f"reading with the option {min(others)}")
    quotes = values.get("double_quotes", context.double_quotes)
    if type(quotes) is not str or quotes not in QUOTE_FLAGS:
        raise domain_error("double_quotes", quotes)
    term = _read(context, source, quotes)
    results = {"variable_names": _bindings(term), "variables": make_list(variables(term))}
    return term, make_list(_with_result(option, results) for option in timed(proper_list(options)))


def _with_result(option: Term, results: dict[str, Term]) -> Term:
    for name, result in results.items():
        if is_a(option, name, 1):
            return Struct(name, result)
        if is_a(option, "=", 2) and option.args[0] == name:
            return Struct("=", name, result)
    return option


def _term_string(context: Context, term: Term, text: Term, options: Term) -> Result:
    if type(text) is Var:
        return None, String(text_with_options(context, term, options, quoted=True)), None
    found, filled = read_with_options(context, text, options)
    return found, None, filled


def _current_op(context: Context, priority: Term, kind: Term, name: Term) -> Iterator[Result]:
    operators, given = context.operators, optional(atom, name)
    if type(priority) is not Var and not 0 <= integer(priority) <= 1200:
        raise domain_error("operator_priority", priority)
    if type(kind) is not Var and atom(kind) not in TYPES:
        raise domain_error("operator_specifier", kind)
    names = operators.prefix | operators.infix | operators.postfix if given is None else [given]
    return ((*definition, found) for found in names for definition in operators.definitions(found))


WITH_CONTEXT: Table = {
    ("term_to_atom", 2): _term_and_text(str),
    ("term_string", 2): _term_and_text(String),
    ("term_string", 3): _term_string,
    ("atom_to_term", 3): _atom_to_term,
    ("read_term_from_atom", 3): lambda context, text, _, options: (
        None,
        *read_with_options(context, text, options),
    ),
    ("current_op", 3): _current_op,
}
