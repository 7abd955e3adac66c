"""One term of a Prolog file as rules or as a clause, with SWI-Prolog's shorthands written out."""

from hornbeam.dsl.model.bodies import BadBody, branches, is_conditional, is_terminal, read_body, terminals
from hornbeam.dsl.model.dicts import DOT
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import CONTROL, unqualified
from hornbeam.dsl.model.grammar import Body, Clausal, Clause, Rule
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    NUMBERS,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    compound,
    general,
    is_a,
    is_callable,
    key_of,
    list_parts,
    make_list,
    operands,
)
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.syntax.faults import CAPITAL


def head_of(term: Term, kind: str) -> str | Struct:
    term = unqualified(term)
    if is_a(term, DOT, 2):
        raise BadBody("a full stop needs a space or a line break after it", "")
    is_goal_form = kind == "rule" and is_a(term, "{}", 1)
    if is_callable(term) and not is_terminal(term) and key_of(term) not in CONTROL and not is_goal_form:
        return callable_term(key_of(term)[0], args_of(term))
    text = write(term, names=own_names)
    if type(term) is Var:
        raise BadBody(f"the variable {text} cannot be the head of a {kind}", CAPITAL)
    if kind == "clause" and is_a(term, ",", 2):
        raise BadBody(
            f"{text} cannot be the head of a clause", "does the clause before end too early, with '.'?"
        )
    what = "the number " if isinstance(term, NUMBERS) else ""
    raise BadBody(
        f"{what}{text} cannot be the head of a {kind}", "a head is a name, with or without arguments"
    )


def without_pushback(left: Term, right: Term) -> tuple[Term, tuple[Term, ...], Term]:
    """The head, the words that are pushed back, and the body. That pushes them itself if only a run can tell them."""
    head, *rest = operands(left, ",")
    if all(is_terminal(part) and not _is_open_list(part) for part in rest):
        return head, tuple(word for part in rest for word in terminals(part)), right
    pushed = _closed(chain(",", rest))
    read_body(pushed)
    return head, (), Struct(",", right, Struct("push back", pushed))


def alternatives(right: Term) -> list[Body]:
    """Each branch of an outermost `;` is a rule of its own, up to the first if-then-else."""
    found: list[Body] = []
    parts = branches(right)
    for at, part in enumerate(parts):
        body = read_body(_closed(part))
        if is_conditional(body):
            return [*found, read_body(_closed(chain(";", parts[at:])))]
        found += alternatives(part) if len(branches(part)) > 1 else [body]
    return found


def _is_open_list(term: Term) -> bool:
    return is_a(term, CONS, 2) and type(list_parts(term)[1]) is Var


def _closed(body: Term) -> Term:
    """With a nonterminal for the tail of each list of words that ends in a variable."""
    if type(body) is not Struct:
        return body
    if _is_open_list(body):
        words, tail = list_parts(body)
        return Struct(",", make_list(words), Struct("the words", tail))
    if is_a(body, ",", 2):
        return chain(",", map(_closed, operands(body, ",")))
    if is_a(body, ";", 2) or is_a(body, "|", 2):
        return chain(";", map(_closed, branches(body)))
    return compound(body.name, tuple(map(_closed, body.args))) if key_of(body) in CONTROL else body


def as_rule(clause: Clause) -> Rule:
    """A nonterminal that is written as a plain clause, with its two lists in the open."""
    *args, before, after = args_of(clause.head)
    body = Clausal(Struct(":-", Struct("-", before, after), clause.body))
    return Rule(callable_term(key_of(clause.head)[0], args), (body,), clause.place)


def from_single_sided(term: Struct) -> Struct:
    """Head, Guard => Body commits to the first clause whose head subsumes the goal. ==> is the same for a rule."""
    (head, *guards), body, is_rule = operands(term.args[0], ","), term.args[1], term.name == "==>"
    head = head_of(head, "rule" if is_rule else "clause")
    call = general(key_of(head))
    matches = Struct(",", Struct("subsumes_term", head, call), Struct("=", head, call))
    if not is_rule:
        return Struct(":-", call, chain(",", [matches, *guards, "!", body]))
    if len(guards) == 1 and (guards[0] is NIL or is_a(guards[0], CONS, 2)):
        call, guards = Struct(",", call, guards[0]), []
    return Struct("-->", call, chain(",", [Struct("{}", matches), *guards, "!", body]))


def no_match(key: Predicate, place: Place) -> Clause:
    """The last clause of a predicate whose other clauses are single-sided."""
    head = general(key)
    return Clause(
        head, Struct("throw", Struct("error", Struct("existence_error", "matching_rule", head), Var())), place
    )
