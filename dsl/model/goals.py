"""Goals within goals: which arguments of a built-in are called, and a walk over them."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence

from hornbeam.dsl.model.bodies import BadBody, body_term, read_body
from hornbeam.dsl.model.builtins import CONTROL as CONTROL
from hornbeam.dsl.model.builtins import META as META
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Clause, Control, Dynamic, Goal, Item, Rule, Word
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.spans import SPAN_BETWEEN, SPAN_HERE
from hornbeam.dsl.model.terms import (
    NIL,
    Functor,
    Predicate,
    Struct,
    Term,
    Var,
    compound,
    deref,
    extended,
    is_a,
    is_callable,
    key_of,
    list_parts,
)

# A visitor gets a goal or a closure and the number of arguments that calling it will add.
Visitor = Callable[[Term, int], Term]
# The control constructs whose arguments are all goals.
_CONNECTIVES = frozenset(key for key in CONTROL if set(META.get(key, "?")) == {"0"})
# A goal with any other name calls none of its arguments.
_CALLING_NAMES = frozenset({":", ">>", *(name for name, _ in (*META, *CONTROL))})


def unqualified(term: Term) -> Term:
    """Return a goal without its qualifiers. In a linked grammar, the name alone tells the predicate."""
    term = deref(term)
    while is_a(term, ":", 2) and type(deref(term.args[0])) is str:
        term = deref(term.args[1])
    return term


def uncalled(goal: Term) -> Term:
    """Without call/N around it, as far as the closures are known: call(call(f, A), B) is f(A, B)."""
    goal = unqualified(goal)
    while (
        type(goal) is Struct
        and goal.name == "call"
        and goal.args
        and is_callable(closure := unqualified(goal.args[0]))
    ):
        goal = extended(closure, *goal.args[1:])
    return goal


def lambda_surplus(term: Term, extra: int) -> int | None:
    """How many arguments Parameters>>Body hands on to its body; None for another term, or if only a run can tell."""
    if not is_a(term, ">>", 2):
        return None
    left = deref(term.args[0])
    parameters, tail = list_parts(left.args[1] if is_a(left, "/", 2) else left)
    return extra - len(parameters) if tail is NIL and len(parameters) <= extra else None


def map_goal(goal: Term, visit: Visitor, extra: int = 0, sealed: Container[Functor] = ()) -> Term:
    """Rebuild a goal, visiting what it calls from the inside out.

    Control constructs are not visited, and the arguments of `sealed` predicates are not entered.
    Qualifiers are dropped, unless :/2 is sealed.
    """
    if (":", 2) in sealed and is_a(goal := deref(goal), ":", 2):
        return visit(goal, extra)
    goal = unqualified(goal)
    if type(goal) is not Struct or (goal.name, len(goal.args) + extra) in sealed:
        return visit(goal, extra)
    if (surplus := lambda_surplus(goal, extra)) is not None:
        return visit(Struct(">>", goal.args[0], map_goal(goal.args[1], visit, surplus, sealed)), extra)
    spec = META.get((goal.name, len(goal.args) + extra))
    if spec:
        args = [_map_argument(arg, mark, visit, sealed) for arg, mark in zip(goal.args, spec, strict=False)]
        goal = compound(goal.name, tuple(args))
    return goal if not extra and key_of(goal) in CONTROL else visit(goal, extra)


def _map_argument(arg: Term, mark: str, visit: Visitor, sealed: Container[Functor]) -> Term:
    arg = deref(arg)
    if mark == "?":
        return arg
    if mark == "^" and is_a(arg, "^", 2):
        return Struct("^", arg.args[0], _map_argument(arg.args[1], mark, visit, sealed))
    if mark != "/":
        return map_goal(arg, visit, 0 if mark == "^" else int(mark), sealed)
    try:
        return body_term(map_body(read_body(arg), visit, sealed), keeps_lists=True)
    except BadBody:
        return arg


def map_body(body: Body, visit: Visitor, sealed: Container[Functor] = ()) -> Body:
    return tuple(_map_item(item, visit, sealed) for item in body)


def _map_item(item: Item, visit: Visitor, sealed: Container[Functor]) -> Item:
    if isinstance(item, Control):
        return Control(item.name, tuple([map_body(body, visit, sealed) for body in item.bodies]))
    if isinstance(item, Goal):
        return Goal(map_goal(item.term, visit, 0, sealed))
    if isinstance(item, Dynamic):
        is_call = type(item.term) is Struct and item.term.name == "call"
        is_closure = is_call or type(deref(item.term)) is Var
        return Dynamic(
            map_goal(item.term, visit, 2, sealed)
            if is_closure
            else _map_argument(item.term, "/", visit, sealed)
        )
    if isinstance(item, Clausal):
        lists, goal = item.term.args
        return Clausal(Struct(":-", lists, map_goal(goal, visit, 0, sealed)))
    if isinstance(item, Call):
        term = visit(item.term if (":", 2) in sealed else unqualified(item.term), 2)
        return Call(term) if is_callable(term) else Dynamic(term)
    return item


def goals_in(code: Term | Body, sealed: Container[Functor] = ()) -> list[tuple[Predicate | None, Term]]:
    """Return each goal or closure of a goal or a body, with its predicate, or None if only a run can tell that."""
    found: list[tuple[Predicate | None, Term]] = []

    def visit(term: Term, extra: int) -> Term:
        if type(term) is Var:
            found.append((None, term))
        elif is_callable(term):
            name, arity = key_of(term)
            key = Predicate((name, arity + extra))
            # The number of arguments that apply/2 adds is not written in the goal.
            found.append((None if key == ("apply", 2) else key, term))
            if extra and key not in sealed and META.get(key, "")[arity:].strip("?"):
                # As in maplist(call, Goals), the closure gets its goal only when it is called.
                found.append((None, term))
        return term

    # Most of a program is connectives and plain calls, which need not be rebuilt to be listed.
    todo: list[Term | Body | Item] = [code]
    while todo:
        part = todo.pop()
        if type(part) is Struct:
            if part.name in (SPAN_HERE, SPAN_BETWEEN[0]):
                # A span is no predicate: each engine binds it in its own way.
                continue
            if part.name not in _CALLING_NAMES:
                found.append((Predicate((part.name, len(part.args))), part))
            elif (key := (part.name, len(part.args))) in _CONNECTIVES and key not in sealed:
                todo += part.args[::-1]
            else:
                map_goal(part, visit, 0, sealed)
        elif isinstance(part, tuple):
            todo += part[::-1]
        elif isinstance(part, Control):
            todo += part.bodies[::-1]
        elif isinstance(part, Goal):
            todo.append(part.term)
        elif isinstance(part, (Call, Dynamic, Clausal)):
            _map_item(part, visit, sealed)
        elif not isinstance(part, Word):
            map_goal(part, visit, 0, sealed)
    return found


def calls(code: Term | Body, sealed: Container[Functor] = ()) -> Iterator[Predicate | None]:
    """Yield the predicates that a goal or a body calls. None stands for one that only a run can tell."""
    return (key for key, _ in goals_in(code, sealed))


def false_meta_predicates(clauses: Mapping[Predicate, Sequence[Clause | Rule]]) -> set[Predicate]:
    """Return the user's predicates that have the name of one in META, such as partition/4, but call no argument."""
    named = {key for key in clauses if key in META}

    def called(key: Predicate | None) -> list[Predicate | None]:
        return [
            found for clause in (clauses.get(key, ()) if key else ()) for found in calls(clause.body, named)
        ]

    return {key for key in named if None not in reachable(called(key), called)}
