"""A clause's steps as instructions. A variable lives in a register, and also in the frame if it outlasts a call."""

from heapq import heappop, heappush

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import CONS, Term, Var
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.solver.compiler.assembly import FAIL, Assembler, Label
from hornbeam.engine.solver.compiler.procedures import (
    INPUT,
    ORDER_TESTS,
    TYPE_TESTS,
    VALUE_TESTS,
    Instruction,
)
from hornbeam.engine.solver.compiler.steps import Layout, Step
from hornbeam.engine.solver.machine.machine import FIRST_CONSTANT, NATIVE_BUILT_INS

_LIST = (CONS, 2)
# The heap is checked at each call and return. In between, a clause may take so many cells without asking.
_UNCHECKED_CELLS = 4000
# Backtracking restores a few cells of the machine's own after the registers.
_SPARE_REGISTERS = 16


class ClauseCoder:
    """Writes the guard and then the body. The guard leaves the parameters as they are, for the next clause."""

    def __init__(self, assembler: Assembler, layout: Layout, code: list[Instruction], clock: Clock) -> None:
        self._clock = clock
        self._assembler, self._layout, self._code = assembler, layout, code
        steps = [*layout.guard, *layout.body]
        if steps and steps[-1].kind == "call" and steps[-1].detail.is_from_library and steps[-1].place:
            steps.append(Step("nothing"))
        self._steps = steps
        self._last_use = dict.fromkeys(layout.parameters, -1)
        self._permanent: set[Var] = set()
        # By call, and by variable: the register that it will be passed in.
        self._targets: list[dict[Var, int]] = []
        chunks = dict.fromkeys(layout.parameters, 0)
        for at, step in enumerate(steps):
            for variable in step.inputs + step.outputs:
                if type(variable) is not Var:
                    continue
                self._last_use[variable] = at
                if chunks.setdefault(variable, len(self._targets)) < len(self._targets):
                    self._permanent.add(variable)
            if step.kind == "call":
                self._targets.append(
                    {v: at for at, v in reversed(list(enumerate(step.inputs))) if type(v) is Var}
                )
        widest = max((len(step.inputs) for step in steps if step.kind == "call"), default=0)
        # The two after the arguments may hold the next token, for a later clause.
        self._first_temporary = max(widest, len(layout.parameters) + 2)
        self._place: Place | None = None
        self._use_register(self._first_temporary)
        self._registers = {variable: at for at, variable in enumerate(layout.parameters)}
        self._holders = dict(enumerate(layout.parameters))
        self._slots: dict[Var, int] = {}
        # Two heaps of temporaries: those that are free again, and the others by the last step that needs them.
        self._free: list[int] = []
        self._busy: list[tuple[int, int]] = []
        self._at = self._calls_made = self._unchecked_cells = 0

    def guard(self, on_failure: Label, on_doubt: Label) -> None:
        for at, step in enumerate(self._layout.guard):
            self._at = at
            inputs = [self._operand(term) for term in step.inputs]
            outputs = [self._new_register(variable) for variable in step.outputs]
            if step.kind == "read" and step.detail == _LIST:
                self._emit("read_list", *inputs, *outputs, on_failure, on_doubt)
            elif step.kind == "read":
                self._emit(
                    "read_structure",
                    *inputs,
                    self._assembler.functor(step.detail),
                    on_failure,
                    on_doubt,
                    outputs,
                )
            elif step.kind == "read_constant":
                self._emit("read_constant", *inputs, on_failure, on_doubt)
            elif step.kind == "test_bound":
                self._emit("test_bound", *inputs, on_doubt)
            else:
                self._test(step, inputs, on_failure, on_doubt)

    def body(self) -> None:
        self._at = len(self._layout.guard)
        self._emit("place", None)
        while self._at < len(self._steps):
            step = self._steps[self._at]
            if step.place != self._place:
                self._emit("place", step.place)
                self._place = step.place
            self._reserve(len(step.inputs) + len(step.outputs) + 1)
            if step.kind == "call":
                self._call(step)
            elif step.kind != "nothing" and not self._get_list_with(step):
                self._step(step)
            self._at += 1
        if not self._steps or self._steps[-1].kind not in ("call", "fail"):
            self._emit("deallocate_proceed" if self._calls_made else "proceed")

    def _emit(self, *instruction: object) -> None:
        self._clock.check()
        self._code.append(instruction)

    def _reserve(self, cells: int) -> None:
        self._unchecked_cells += cells
        if self._unchecked_cells > _UNCHECKED_CELLS:
            self._emit("reserve", cells)
            self._unchecked_cells = 0

    def _is_free(self, register: int, may_be_input: bool) -> bool:
        holder = self._holders.get(register)
        if holder is None or self._last_use[holder] < self._at:
            return True
        # Every instruction reads its inputs before it writes.
        return (
            may_be_input
            and self._last_use[holder] == self._at
            and holder not in self._steps[self._at].outputs
        )

    def _new_register(self, variable: Var, may_be_input: bool = True) -> int:
        self._clock.check()
        is_in_body = self._at >= len(self._layout.guard) and self._calls_made < len(self._targets)
        register = self._targets[self._calls_made].get(variable) if is_in_body else None
        if register is None or not self._is_free(register, may_be_input):
            register = self._temporary(variable)
        if register in self._holders:
            self._registers.pop(self._holders[register], None)
        self._registers[variable], self._holders[register] = register, variable
        return register

    def _temporary(self, variable: Var) -> int:
        """Take the lowest free temporary. The registers for arguments have been counted already."""
        while self._busy and self._busy[0][0] < self._at:
            heappush(self._free, heappop(self._busy)[1])
        if self._free:
            register = heappop(self._free)
        else:
            self._use_register(register := self._first_temporary + len(self._busy))
        heappush(self._busy, (self._last_use[variable], register))
        return register

    def _use_register(self, register: int) -> None:
        if register + _SPARE_REGISTERS >= FIRST_CONSTANT:
            place = self._place or next((step.place for step in self._steps if step.place), None)
            raise LimitReached("a clause is too large to compile" + (f" ({place})" if place else ""))
        self._assembler.note_registers(register + 1)

    def _operand(self, term: Term) -> int:
        if type(term) is not Var:
            return self._assembler.constant(term)
        if term not in self._registers:
            self._emit("load", self._new_register(term, may_be_input=False), self._slots[term])
        return self._registers[term]

    def _test(self, step: Step, inputs: list[int], on_failure: Label, on_doubt: Label) -> None:
        if step.kind == "test_type":
            self._emit(step.kind, *inputs, TYPE_TESTS[step.detail], on_failure)
        elif step.kind == "test_order":
            self._emit(step.kind, *inputs, ORDER_TESTS[step.detail], on_failure)
        elif step.kind == "test_value":
            name = self._assembler.atom_number(step.detail)
            self._emit(step.kind, *inputs, VALUE_TESTS[step.detail], name, on_failure, on_doubt)
        else:
            self._emit(
                step.kind, *inputs, *map(self._assembler.atom_number, step.detail), on_failure, on_doubt
            )

    def _get_list_with(self, step: Step) -> bool:
        """One instruction for a list whose head is known."""
        following = self._steps[self._at + 1] if self._at + 1 < len(self._steps) else None
        if step.kind != "get" or step.detail != _LIST or following is None or following.kind != "unify":
            return False
        (head, tail), known = step.outputs, following.inputs[1]
        if following.inputs[0] is not head or self._last_use[head] > self._at + 1 or known in step.outputs:
            return False
        inputs = [self._operand(step.inputs[0]), self._operand(known)]
        self._emit("get_list_with", *inputs, self._new_register(tail))
        self._at += 1
        return True

    def _step(self, step: Step) -> None:
        kind, key = step.kind, step.detail
        inputs = [self._operand(term) for term in step.inputs]
        outputs = [self._new_register(variable) for variable in step.outputs]
        if kind == "get" and key == _LIST:
            self._emit("get_list", *inputs, *outputs)
        elif kind == "get":
            self._emit("get_structure", *inputs, self._assembler.functor(key), outputs)
        elif kind == "put" and key == _LIST:
            self._emit("put_list", *outputs, *inputs)
        elif kind == "put":
            self._emit("put_structure", *outputs, self._assembler.functor(key), inputs)
        elif kind == "unify":
            is_input = any(type(term) is Var and term.name == INPUT for term in step.inputs)
            self._emit("unify_input" if is_input else "unify", *inputs)
        elif kind == "apply" and key in (("+", 2), ("-", 2)):
            self._emit("add" if key[0] == "+" else "subtract", *outputs, *inputs)
        elif kind == "apply":
            self._emit("apply", *outputs, self._assembler.functor(key), inputs[0], inputs[-1])
        elif kind == "built_in" and (key, len(inputs)) in NATIVE_BUILT_INS:
            self._emit("built_in", NATIVE_BUILT_INS[key, len(inputs)], inputs)
        elif kind == "built_in":
            self._emit("foreign", self._assembler.functor((key, len(inputs))), inputs)
        elif kind.startswith("test_"):
            self._test(step, inputs, FAIL, FAIL)
        else:
            self._emit(kind, *outputs, *inputs)

    def _call(self, step: Step) -> None:
        is_last = self._at + 1 == len(self._steps)
        if not is_last and not self._calls_made:
            self._emit("allocate", len(self._permanent))
        # Slots are filled in order, so those in use are always the first.
        for variable, register in self._registers.items():
            if self._last_use[variable] > self._at and variable not in self._slots:
                self._emit("save", self._slots.setdefault(variable, len(self._slots)), register)
        self._pass_arguments(step)
        if is_last:
            self._emit("deallocate_execute" if self._calls_made else "execute", step.detail)
        else:
            self._emit("call", step.detail, len(self._slots) << 32 | len(self._permanent))
        self._calls_made += 1
        self._unchecked_cells = 0
        self._registers, self._holders, self._free, self._busy = {}, {}, [], []

    def _pass_arguments(self, step: Step) -> None:
        at_hand = {
            at: term
            for at, term in enumerate(step.inputs)
            if type(term) is not Var or term in self._registers
        }
        self._move({at: self._operand(term) for at, term in at_hand.items()})
        made: dict[Var, int] = {}
        for at, variable in enumerate(step.inputs):
            if at in at_hand or type(variable) is not Var:
                continue
            if made.setdefault(variable, at) != at:
                self._emit("move", at, made[variable])
            elif variable in self._slots:
                self._emit("load", at, self._slots[variable])
            elif variable in self._permanent:
                self._emit("put_saved_variable", at, self._slots.setdefault(variable, len(self._slots)))
            else:
                self._emit("put_variable", at)

    def _move(self, sources: dict[int, int]) -> None:
        """All at once: by target register, the one whose value it gets."""
        sources = {target: source for target, source in sources.items() if target != source}
        while sources:
            needed = set(sources.values())
            free = [target for target in sources if target not in needed]
            for target in free:
                self._emit("move", target, sources.pop(target))
            if not free:
                # Only cycles are left, and no temporary is needed any longer.
                spare, target = self._first_temporary, next(iter(sources))
                self._emit("move", spare, target)
                sources = {to: spare if source == target else source for to, source in sources.items()}
