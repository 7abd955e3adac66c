"""Which of a grammar's terms can flow into a goal, or into arithmetic, that is only known at run time.

The analysis is by unification, as in Steensgaard's for pointers. A shape is a set of terms: for each of their functors,
it has the shapes of the arguments. Each variable and each argument position of a predicate has a shape, and whatever
Prolog may unify is merged. A shape that is called is looked at again whenever it has gained a functor.

The input is not known, so a token that is called or evaluated is taken to be one of the grammar's own words.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import NamedTuple

from hornbeam.dsl.analysis.shapes import Shape, Shapes, merge
from hornbeam.dsl.model.bodies import body_term
from hornbeam.dsl.model.builtins import IMPURE_FUNCTIONS, ROWS, BuiltIn, Effect
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import LIBRARY
from hornbeam.dsl.model.grammar import Clausal, Grammar, Rule
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    CONS,
    Functor,
    Predicate,
    Term,
    args_of,
    key_of,
    predicate_of,
    variables,
)

Arguments = tuple[Shape, ...]
# What is done with a term: it gets the term's name, its arguments, and whether the term came through a variable.
Action = Callable[[str, Arguments, bool], None]

# A closure that holds itself would gain arguments for ever.
_MAX_ADDED = 10
_CELL = (CONS, 2)
_UPDATES = ("assert", "asserta", "assertz", "retract", "retractall")
_COPIES = {("=", 2), ("copy_term", 2), ("copy_term_nat", 2), ("duplicate_term", 2)}
# The clauses of this library find a goal's predicate in its module. They mix all goals with the names in their
# tables, so the analysis leaves them out, and knows what their entry points do.
_RESOLVER = os.path.join(LIBRARY, "modules.pl")
_RENAMINGS = Predicate(("name in", 4))


class _Use(NamedTuple):
    """A place where the terms of a shape are called or stored. It `is_late` if they come through a variable."""

    action: Action
    shape: Shape
    added: Arguments
    is_late: bool


class Flow:
    """The analysis of one grammar. It is made in full when the object is."""

    @collector_paused()
    def __init__(self, grammar: Grammar) -> None:
        # The predicates that a goal may turn out to call, when it is only known at run time.
        self.called: set[Predicate] = set()
        # The predicates to which a goal may add a clause.
        self.asserted: set[Predicate] = set()
        self._shapes = Shapes()
        self._positions: defaultdict[Hashable, Shape] = defaultdict(Shape)
        self._input, self._globals = Shape(), Shape()
        self._words: set[Functor] = set()
        self._evaluated: list[Shape] = []
        self._new_uses: list[_Use] = []
        # For each late use, the functors that it has been applied to, and whether its shape was flat by then.
        self._late_uses: dict[_Use, set[tuple[Functor, bool]]] = {}
        self._own: defaultdict[str, set[int]] = defaultdict(set)
        for name, arity in (*grammar.clauses, *grammar.dynamic, *map(predicate_of, grammar.rules_for)):
            self._own[name].add(arity)
        # By a name and an arity, the linked names that it stands for in some module.
        self._linked_names: defaultdict[Functor, set[str]] = defaultdict(set)
        for fact in grammar.clauses.get(_RENAMINGS, ()):
            match args_of(fact.head):
                case str(name), int(arity), _, str(linked):
                    self._linked_names[name, arity].add(linked)
                    self._own[name].add(arity)
        for rule in grammar.rules:
            if rule.place.file != _RESOLVER:
                self._add_rule(rule)
        for clause in (clause for clauses in grammar.clauses.values() for clause in clauses):
            if clause.place.file == _RESOLVER:
                continue
            self._head(key_of(clause.head)[0], tuple(map(self._shapes.of, args_of(clause.head))), False)
            if clause.body != "true":
                self._use(self._goal, self._shapes.of(clause.body))
        for value in grammar.globals.values():
            merge(self._globals, self._shapes.of(value))
        self._solve()

    @cached_property
    def evaluated(self) -> list[Predicate]:
        """The predicates that stand for the impure functions which reach arithmetic through a variable."""
        return _impure_functions([part for part in _parts(self._evaluated) if part.has_variable])

    def evaluated_in(self, term: Term) -> list[Predicate]:
        """Return those of `evaluated` that a term's variables may hold. A variable of a copy may hold any."""
        shapes = [self._shapes.variables.get(variable) for variable in variables(term)]
        known = [shape for shape in shapes if shape is not None]
        return _impure_functions(known) if len(known) == len(shapes) else self.evaluated

    def _add_rule(self, rule: Rule) -> None:
        shape_of, lists = self._shapes.of, (Shape(), Shape())
        if rule.body and type(clause := rule.body[0]) is Clausal:
            lists = (shape_of(clause.parts[0]), shape_of(clause.parts[1]))
            self._use(self._goal, shape_of(clause.parts[2]))
        else:
            self._use(self._body, shape_of(body_term(rule.body)))
        for tokens in lists:
            merge(tokens, self._input)
        self._use(self._head, shape_of(rule.head), lists)
        for word in rule.pushback:
            merge(shape_of(word), self._input.element())

    def _use(self, action: Action, shape: Shape, added: Arguments = (), is_late: bool = False) -> None:
        """Have `action` applied to each term that `shape` will ever hold, with the `added` arguments."""
        root = shape.root()
        use = _Use(action, root, tuple(arg.root() for arg in added), is_late or root.has_variable)
        if len(added) <= _MAX_ADDED and use not in self._late_uses:
            self._new_uses.append(use)
            if use.is_late:
                self._late_uses[use] = set()

    def _solve(self) -> None:
        while self._new_uses:
            while self._new_uses:
                self._apply(self._new_uses.pop())
            self._new_uses = [use for use in self._late_uses if self._unseen(use)]

    def _unseen(self, use: _Use) -> list[tuple[Functor, Arguments]]:
        """Return the terms of a shape to which a use has not yet been applied."""
        root, seen = use.shape.root(), self._late_uses.get(use, ())
        terms = list(root.terms.items())
        if use.is_late and root is self._input.element():
            terms += [(word, ()) for word in self._words if word[0] in self._own]
        return [(functor, args) for functor, args in terms if (functor, root.is_flat) not in seen]

    def _apply(self, use: _Use) -> None:
        root = use.shape.root()
        for functor, args in self._unseen(use):
            if use.is_late:
                self._late_uses[use].add((functor, root.is_flat))
            for all_args in self._completions(root, functor[0], args, use.added, use.action):
                use.action(functor[0], all_args, use.is_late)

    def _completions(
        self, shape: Shape, name: str, args: Arguments, added: Arguments, action: Action
    ) -> Iterator[Arguments]:
        """A flat shape mixes goals with their data, and =.. may have given a name other arguments."""
        if not shape.is_flat:
            yield args + added
            return
        lists = 2 if action == self._body else 0
        for arity in self._own.get(name, ()):
            if arity >= len(added) + lists:
                yield (shape,) * (arity - len(added) - lists) + added
        if (name, len(args) + len(added) + lists) in ROWS or (name in (":-", "{}") and args):
            yield args + added

    # The actions

    def _head(self, name: str, args: Arguments, is_late: bool) -> None:
        for linked in self._meanings(name, args, is_late):
            for at, arg in enumerate(args):
                merge(self._positions[linked, len(args), at], arg)

    def _meanings(self, name: str, args: Arguments, is_late: bool) -> tuple[str, ...]:
        """A name that is written in a goal has been linked already. One that comes late may be any module's."""
        return (name, *self._linked_names.get((name, len(args)), ())) if is_late else (name,)

    def _stored(self, name: str, args: Arguments, is_late: bool) -> None:
        if (name, len(args)) == (":-", 2):
            self._use(self._stored, args[0], is_late=is_late)
            self._use(self._goal, args[1], is_late=is_late)
        elif (name, len(args)) == (":", 2):
            self._use(self._stored, args[1], is_late=is_late)
        else:
            self.asserted.update(Predicate((each, len(args))) for each in self._meanings(name, args, is_late))
            self._head(name, args, is_late)

    def _body(self, name: str, args: Arguments, is_late: bool) -> None:
        key = Predicate((name, len(args)))
        if key == _CELL:
            self._terminal(args[0], is_late)
            self._use(self._body, args[1], is_late=is_late)
        elif key == ("{}", 1):
            self._use(self._goal, args[0], is_late=is_late)
        elif key in (("phrase", 1), ("call_dcg", 1), (":", 2)):
            self._use(self._body, args[-1], is_late=is_late)
        elif key in ROWS and ROWS[key].is_control:
            for part in args:
                self._use(self._body, part, is_late=is_late)
        elif key not in (("!", 0), ("{}", 0)):
            self._goal(name, (*args, self._input, self._input), is_late)

    def _terminal(self, shape: Shape, is_late: bool) -> None:
        """A word in a rule is only compared with the input, so a word such as `realtime` is never evaluated."""
        root = shape.root()
        if is_late or root.has_variable or any(root.terms.values()):
            merge(root, self._input.element())
        else:
            self._words.update(root.terms)

    def _goal(self, name: str, args: Arguments, is_late: bool) -> None:
        match name, args:
            case ":" | "call in", [_, closure, *added]:
                self._use(self._goal, closure, tuple(added), is_late or name != ":")
            case "phrase in", [_, body, *lists]:
                merge(self._input, *lists)
                self._use(self._body, body, is_late=True)
            case "argument in", [_, _, written, linked]:
                merge(written, linked)
                written.root().has_variable = True
            case "strip in", _:
                Shape.mixing(args)
            case _:
                for linked_name in self._meanings(name, args, is_late):
                    self._linked_goal(linked_name, args, is_late)

    def _linked_goal(self, name: str, args: Arguments, is_late: bool) -> None:
        key = Predicate((name, len(args)))
        if is_late:
            self.called.add(key)
        is_own = len(args) in self._own.get(name, ())
        if is_own or key not in ROWS:
            self._head(name, args, is_late)
        if key not in ROWS or (is_own and key not in self._linked_names):
            return
        if name == ">>":
            self._lambda(args[0], args[1], args[2:], is_late)
        elif ROWS[key].goals:
            self._meta_call(key, args, is_late)
        else:
            self._built_in(key, ROWS[key], args, is_late)

    def _lambda(self, parameters: Shape, body: Shape, given: Arguments, is_late: bool) -> None:
        rest = parameters.root().terms.get(("/", 2), (parameters,))[-1]
        while given and (cell := rest.root().terms.get(_CELL)):
            merge(cell[0], given[0])
            rest, given = cell[1], given[1:]
        self._use(self._goal, body, given, is_late)

    def _meta_call(self, key: Predicate, args: Arguments, is_late: bool) -> None:
        name, marks = key[0], ROWS[key].goals
        data = tuple(arg for arg, mark in zip(args, marks, strict=True) if mark == "?")
        added: Arguments
        if name in ("call", "/"):
            added = data[name == "/" :]
        elif name in ("maplist", "include", "exclude"):
            added = tuple(each.element() for each in data)
            if name != "maplist":
                merge(*data)
        elif key in (("findall", 3), ("bagof", 3), ("setof", 3)):
            added = ()
            merge(data[0], data[1].element())
        elif "/" in marks:
            added = ()
            merge(self._input, *data)
        else:
            added = (Shape.mixing(data),) * _MAX_ADDED
        if ROWS[key].evaluates:
            self._evaluated += data
        for arg, mark in zip(args, marks, strict=True):
            if mark == "/":
                self._use(self._body, arg, is_late=is_late)
            elif mark != "?":
                self._use(self._goal, arg, added[: 0 if mark == "^" else int(mark)], is_late)

    def _built_in(self, key: Predicate, row: BuiltIn, args: Arguments, is_late: bool) -> None:
        if row.evaluates:
            for arg in args:
                arg.root().has_variable |= is_late
            self._evaluated += args
        elif key in _COPIES:
            merge(*args)
        elif key in (("member", 2), ("memberchk", 2)):
            merge(args[0], args[1].element())
        elif key == ("^", 2):
            self._use(self._goal, args[1], is_late=is_late)
        elif key == ("apply", 2):
            Shape.mixing(args)
            self._use(self._goal, args[0], is_late=True)
        elif key[0] in _UPDATES:
            self._use(self._stored, args[0], is_late=is_late)
        elif key == ("clause", 2):
            # To call the body can lead to nothing that calling the head could not.
            merge(*args)
            self._use(self._head, args[0], is_late=is_late)
        elif row.effect is Effect.STATE:
            Shape.mixing((self._globals, *args))
        elif _moves_terms(key, row):
            Shape.mixing(args)


def _moves_terms(key: Predicate, row: BuiltIn) -> bool:
    """Whether a built-in may bind one argument to a part of another. A test does not, nor does output."""
    if row.modes:
        return any(mode.strip("+!") for mode in row.modes) and key[0] not in ("length", "term_variables")
    return row.effect is not Effect.OUTPUT and key[0] not in ("must_be", "throw")


def _parts(shapes: list[Shape]) -> list[Shape]:
    return reachable(
        (shape.root() for shape in shapes),
        lambda shape: (arg.root() for args in shape.terms.values() for arg in args),
    )


def _impure_functions(shapes: list[Shape]) -> list[Predicate]:
    parts = _parts(shapes)
    return [
        key for function, key in IMPURE_FUNCTIONS.items() if any(function in part.terms for part in parts)
    ]
