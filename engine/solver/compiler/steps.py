"""A clause as steps on single cells, and which of them can run before there is a choice point."""

from enum import IntEnum
from typing import Any, NamedTuple, TypeGuard

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import CONS, Struct, Term, Var, args_of, is_a, key_of, list_parts, occurrences
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.lookahead import is_immediate
from hornbeam.engine.solver.compiler.procedures import (
    INPUT,
    ORDER_TESTS,
    PRIMITIVES,
    VALUE_TESTS,
    Clause,
    Goal,
    Procedure,
    count_parts,
    leading_tests,
)

_TESTS = ("test_type", "test_order", "test_value", "test_character")
_SIMPLE = {"$cut": "cut_to", "$soft_cut": "soft_cut", "$note": "note", "fail": "fail"}
# Even where terms may be changed, a larger ground term is a constant. The machine refuses to change those.
_MAX_BUILT_PARTS = 200
_READINGS = {"$choice": "get_choice", "$ball": "take_ball"}


class Known(IntEnum):
    """What a switch on the next token has found out before a clause is entered."""

    NOTHING = 0
    # The input is a list, whose head and tail are in the two registers after the arguments.
    LIST = 1
    # Also, the head passes the tests that the clause begins with.
    TOKEN = 2


class Step(NamedTuple):
    """`inputs` are constants, or variables that have a value by now. `outputs` get theirs here."""

    kind: str
    inputs: tuple[Term, ...] = ()
    outputs: tuple[Var, ...] = ()
    detail: Any = None
    place: Place | None = None


class Layout(NamedTuple):
    """`guard` binds nothing. If the clause `commits`, a cut follows as soon as the rest of its head has been unified.

    That is sure to succeed if there `is_nothing_left` of it, or if the parameter `output` is unbound.
    """

    parameters: list[Var]
    guard: list[Step]
    body: list[Step]
    commits: bool = False
    is_nothing_left: bool = False
    output: Var | None = None


def lay_out(
    clause: Clause, position: int | None, known: Known, bound: frozenset[int] | None, clock: Clock
) -> Layout:
    """`bound` are the arguments that are known to be no variables. If it is None, the clause gets no guard."""
    lowering = _Lowering(clause, position, known, clock)
    if bound is None:
        return Layout(lowering.parameters, [], lowering.steps)
    arity = len(clause.args)
    readable: set[Term] = {
        *(lowering.parameters[at] for at in (*bound, position) if at is not None),
        *lowering.parameters[arity:],
    }
    return _with_guard(lowering.parameters, lowering.steps, readable)


def _with_guard(parameters: list[Var], steps: list[Step], readable: set[Term]) -> Layout:
    end = next(
        (at for at, step in enumerate(steps) if step.kind not in ("get", "unify", *_TESTS)), len(steps)
    )
    origins: dict[Term, Term] = {parameter: parameter for parameter in parameters}
    for step in steps[:end]:
        subject = step.inputs[0]
        origins |= dict.fromkeys(
            step.outputs, origins.get(subject, subject) if type(subject) is Var else subject
        )
        if step.kind in _TESTS:
            readable |= {origins[v] for v in step.inputs if type(v) is Var and origins[v] is not v}
    guard: list[Step] = []
    deferred: list[Step] = []
    for at, step in enumerate(steps[:end]):
        subject = step.inputs[0]
        is_read = step.kind == "get" or (step.kind == "unify" and is_immediate(step.inputs[1]))
        if is_read and type(subject) is Var and origins[subject] in readable:
            guard.append(step._replace(kind="read" if step.kind == "get" else "read_constant"))
        elif step.kind not in _TESTS:
            deferred.append(step)
        elif deferred and step.kind == "test_order" and not any(map(is_immediate, step.inputs)):
            end = at
            break
        else:
            # What has been deferred could still bind a variable that is tested.
            is_exact = step.kind in ("test_type", "test_order")
            guard += [
                Step("test_bound", (v,)) for v in step.inputs if deferred and is_exact and type(v) is Var
            ]
            guard.append(step)
    commits = end < len(steps) and steps[end].kind == "cut"
    return Layout(
        parameters,
        guard,
        [*deferred, *steps[end:]],
        commits,
        not deferred,
        _only_output(deferred, parameters),
    )


def _only_output(steps: list[Step], parameters: list[Var]) -> Var | None:
    """The parameter that some unifications build a term in, if they do nothing else."""
    output = steps[0].inputs[0] if steps else None
    if type(output) is not Var or output not in parameters:
        return None
    unbound = {output}
    for step in steps:
        if type(step.inputs[0]) is not Var or step.inputs[0] not in unbound:
            return None
        unbound.difference_update(v for v in step.inputs if type(v) is Var)
        unbound.update(step.outputs)
    return output


class _Lowering:
    """Takes terms apart, and puts them together, one functor at a time."""

    def __init__(self, clause: Clause, position: int | None, known: Known, clock: Clock) -> None:
        self._clock = clock
        self._has_mutable_terms = clause.has_mutable_terms
        self.steps: list[Step] = []
        self.parameters = [Var(arg.name if type(arg) is Var else "") for arg in clause.args]
        # By variable of the clause, what holds its value.
        self._holders: dict[Var, Term] = {}
        self._place = clause.goals[0].place if clause.goals else None
        goals = self._head(clause, position, known)
        calls = [at for at, goal in enumerate(goals) if goal.is_call]
        cuts_later = bool(calls) and any(goal.action == "!" for goal in goals[calls[0] :])
        self._barrier = clause.barrier or Var()
        needs_barrier = cuts_later or clause.barrier in occurrences(
            *(arg for goal in goals for arg in goal.args)
        )
        for at, goal in enumerate(goals):
            self._place = goal.place
            if needs_barrier and (at in calls[:1] or self._barrier in occurrences(*goal.args)):
                self._add("get_barrier", (), self._new(self._barrier))
                needs_barrier = False
            self._goal(goal, after_call=bool(calls) and at > calls[0])

    def _head(self, clause: Clause, position: int | None, known: Known) -> tuple[Goal, ...]:
        """The input comes first, so that a token is tested where it stands. Returns the goals that are still due."""
        goals = clause.goals
        if position is not None:
            self.parameters[position] = Var(INPUT)
        if position is not None and known:
            token, rest = args_of(clause.args[position])
            self.parameters += [Var(), Var(INPUT)]
            if known is Known.TOKEN:
                goals = goals[len(leading_tests(clause, token)) :]
            if known is Known.LIST or type(token) is Var:
                self._match(self.parameters[-2], token)
            self._match(self.parameters[-1], rest)
        elif position is not None:
            self._match(self.parameters[position], clause.args[position])
        others = [at for at in range(len(clause.args)) if at != position]
        for at in sorted(others, key=lambda at: type(clause.args[at]) is not Var):
            self._match(self.parameters[at], clause.args[at])
        return goals

    def _add(self, kind: str, inputs: tuple[Term, ...], *outputs: Var, detail: Any = None) -> None:
        self._clock.check()
        self.steps.append(Step(kind, inputs, outputs, detail, self._place))

    def _new(self, variable: Var) -> Var:
        self._holders[variable] = variable
        return variable

    def _is_new(self, term: Term) -> TypeGuard[Var]:
        return type(term) is Var and term not in self._holders

    def _is_built(self, term: Struct) -> bool:
        """Whether a term is made on the heap, and is not one of the constants that all calls share."""
        if not term.is_ground or not self._has_mutable_terms:
            return not term.is_ground
        if not term.args or count_parts(term, _MAX_BUILT_PARTS) > _MAX_BUILT_PARTS:
            return False
        # A list of codes is nearly always a text to match.
        return term.name != CONS or any(type(item) is not int for item in list_parts(term)[0])

    def _match(self, holder: Term, pattern: Term) -> None:
        todo = [(holder, pattern)]
        while todo:
            holder, pattern = todo.pop()
            if self._is_new(pattern):
                self._holders[pattern] = holder
            elif type(pattern) is Struct and self._is_built(pattern):
                parts = [Var() for _ in pattern.args]
                if is_a(pattern, CONS, 2) and type(holder) is Var:
                    parts[1] = Var(holder.name)
                self._add("get", (holder,), *parts, detail=key_of(pattern))
                todo += zip(parts[::-1], pattern.args[::-1], strict=True)
            else:
                self._add("unify", (holder, self._holders[pattern] if type(pattern) is Var else pattern))

    def _operand(self, term: Term, kind: str = "put") -> Term:
        """Builds a term from the leaves up; or, if `kind` is "apply", evaluates it."""
        done: list[Term] = []
        todo = [(term, False)]
        while todo:
            part, is_ready = todo.pop()
            if is_ready and type(part) is Struct:
                first = len(done) - len(part.args)
                self._add(kind, tuple(done[first:]), result := Var(), detail=key_of(part))
                done[first:] = [result]
            elif type(part) is Struct and (_is_function(part) if kind == "apply" else self._is_built(part)):
                todo += [(part, True), *((arg, False) for arg in reversed(part.args))]
            elif type(part) is Struct and not part.is_ground:
                done.append(self._operand(part))
            else:
                if self._is_new(part):
                    self._add("put_variable", (), self._new(part))
                done.append(self._holders[part] if type(part) is Var else part)
        return done[0]

    def _goal(self, goal: Goal, after_call: bool) -> None:
        action, args = goal.action, goal.args
        if action in ("code_type", "char_type") and len(args) == 2 and type(args[1]) is str:
            self._add("test_character", (self._operand(args[0]),), detail=(args[1], action))
        elif isinstance(action, Procedure):
            self._call(action, args)
        elif action == "is" and len(args) == 2 and _is_function(args[1]):
            self._match(self._operand(args[1], "apply"), args[0])
        elif (action, len(args)) not in PRIMITIVES:
            self._add("built_in", tuple(map(self._operand, args)), detail=action)
        elif action == "=":
            self._unify(*args)
        elif action == "!":
            self._add("cut_to" if after_call else "cut", (self._barrier,) if after_call else ())
        elif action in _READINGS:
            assert type(args[0]) is Var
            self._add(_READINGS[action], (), self._new(args[0]))
        elif action in VALUE_TESTS:
            self._add("test_value", tuple(self._operand(arg, "apply") for arg in args), detail=action)
        else:
            kind = "test_order" if action in ORDER_TESTS else "test_type"
            self._add(_SIMPLE.get(action, kind), tuple(map(self._operand, args)), detail=action)

    def _unify(self, left: Term, right: Term) -> None:
        if self._is_new(right) or (type(right) is Var and type(left) is not Var):
            left, right = right, left
        if self._is_new(left) and left not in occurrences(right):
            self._holders[left] = self._operand(right)
        else:
            self._match(self._operand(left), right)

    def _call(self, procedure: Procedure, args: tuple[Term, ...]) -> None:
        """A new variable is made in the register that passes it, and so counts as an output."""
        built = [arg if type(arg) is Var else self._operand(arg) for arg in args]
        fresh = [self._new(arg) for arg in args if self._is_new(arg)]
        inputs = [
            self._holders[arg] if type(arg) is Var else made for arg, made in zip(args, built, strict=True)
        ]
        self._add("call", tuple(inputs), *fresh, detail=procedure)


def _is_function(term: Term) -> bool:
    return type(term) is Struct and len(term.args) in (1, 2) and term.name != CONS
