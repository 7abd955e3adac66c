"""Building terms, and taking them apart."""

from hornbeam.dsl.model.deadline import check_deadline, timed
from hornbeam.dsl.model.terms import NIL, Struct, Term, Var, compound, substitute
from hornbeam.engine.solver.builtins.arguments import (
    Outcome,
    Result,
    Table,
    allocatable,
    as_list,
    atom,
    integer,
    must_end_as_list,
    natural,
    proper_list,
    variable_occurrences,
)
from hornbeam.engine.solver.builtins.errors import NeedsProlog, domain_error, type_error


def _functor_name(name: Term) -> str:
    if name is NIL:
        raise NeedsProlog("a compound term whose name is []")
    return atom(name)


def _constant(term: Term) -> Term:
    if type(term) in (Var, Struct):
        raise type_error("atomic", term)
    return term


def _compound(term: Term) -> Struct:
    if type(term) is not Struct:
        raise type_error("compound", term)
    return term


def _most_general(name: Term, arity: int) -> Struct:
    return compound(_functor_name(name), tuple(Var() for _ in timed(range(allocatable(arity)))))


def _name_and_arguments(term: Term) -> tuple[Term, tuple[Term, ...]]:
    if type(term) is not Struct:
        return term, ()
    if not term.args:
        raise domain_error("compound_non_zero_arity", term)
    return term.name, term.args


def _functor(term: Term, name: Term, arity: Term) -> Result:
    if type(term) is not Var:
        own_name, args = _name_and_arguments(term)
        return None, own_name, len(args)
    _constant(name)
    return _most_general(name, count) if (count := natural(arity)) else name, None, None


def _arg(number: Term, term: Term, _: Term) -> Outcome:
    args = _compound(term).args
    if type(number) is Var:
        return ((at, None, arg) for at, arg in enumerate(args, 1))
    return 1 <= (place := natural(number)) <= len(args) and (None, None, args[place - 1])


def _univ(term: Term, parts: Term) -> Result:
    if type(term) is not Var:
        name, args = _name_and_arguments(term)
        must_end_as_list(parts)
        return None, as_list([name, *args])
    if parts is NIL:
        raise domain_error("non_empty_list", parts)
    name, *rest = proper_list(parts)
    return compound(_functor_name(name), tuple(rest)) if rest else _constant(name), None


def _compound_name_arguments(term: Term, name: Term, args: Term) -> Result:
    if type(term) is Var:
        return compound(_functor_name(name), tuple(proper_list(args))), None, None
    whole = _compound(term)
    must_end_as_list(args)
    return None, whole.name, as_list(whole.args)


def _compound_name_arity(term: Term, name: Term, arity: Term) -> Result:
    if type(term) is Var:
        return _most_general(_functor_name(name), natural(arity)), None, None
    whole = _compound(term)
    return None, whole.name, len(whole.args)


def _numbervars(term: Term, start: Term, _: Term) -> Result:
    first, found = integer(start), dict.fromkeys(variable_occurrences(term))
    names = {variable: Struct("$VAR", at) for at, variable in enumerate(timed(found), first)}

    def name(variable: Var) -> Term:
        check_deadline()
        return names[variable]

    return substitute(term, name), None, first + len(names)


def _set_argument(number: Term, term: Term, _: Term) -> bool:
    """The machine changes a term itself if it can. What it leaves to this function is an error, or a shared term."""
    place = natural(number)
    if type(term) is str or not 1 <= place <= len(_compound(term).args):
        return False
    raise NeedsProlog("changing a shared term in place")


BUILT_INS: Table = {
    ("setarg", 3): _set_argument,
    ("nb_setarg", 3): _set_argument,
    ("functor", 3): _functor,
    ("arg", 3): _arg,
    ("=..", 2): _univ,
    ("compound_name_arguments", 3): _compound_name_arguments,
    ("compound_name_arity", 3): _compound_name_arity,
    ("numbervars", 3): _numbervars,
}
