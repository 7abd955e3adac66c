"""Instructions with labels and procedures in them, turned into the machine's words."""

from bisect import bisect_right, insort
from collections.abc import Hashable, Iterator
from typing import Any

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import Struct, Term, constant_key, variant_key
from hornbeam.engine.solver.compiler.procedures import Instruction, Procedure
from hornbeam.engine.solver.machine.machine import INSTRUCTIONS, Machine

_WORD_BYTES = 8


# Common pairs of instructions, and the one that does both.
_FUSIONS = {
    ("move", "move"): "move_two",
    ("load", "load"): "load_two",
    ("load_two", "load"): "load_three",
    ("save", "save"): "save_two",
    ("save_two", "save"): "save_three",
    ("put_saved_variable", "call"): "put_and_call",
    ("unify_input", "proceed"): "unify_and_proceed",
}


class Label:
    """A place in a procedure's code. The instruction ("label", it) says where."""


# The label that backtracks.
FAIL = Label()


class Assembler:
    """Loads the code of all programs that share one machine, and remembers where each part of it comes from."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.procedures: list[Procedure] = []
        self._numbers: dict[Procedure, int] = {}
        self._constants: dict[tuple[type, Hashable], int] = {}
        # By the address of a block of code: its size in words, and the offsets at which its place changes.
        self._addresses: list[int] = []
        self._blocks: dict[int, tuple[int, list[int], list[Place | None]]] = {}

    def number(self, procedure: Procedure) -> int:
        if procedure not in self._numbers:
            self._numbers[procedure] = self.machine.add_procedure(procedure.arity)
            self.procedures.append(procedure)
        return self._numbers[procedure]

    def constant(self, term: Term) -> int:
        """The register that holds a ground term."""
        key = variant_key(term) if type(term) is Struct else constant_key(term)
        if (type(term), key) not in self._constants:
            self._constants[type(term), key] = self.machine.add_constant(term)
        return self._constants[type(term), key]

    def load(self, procedure: Procedure, instructions: list[Instruction]) -> None:
        """Besides the machine's own, there are the instructions ("label", Label) and ("place", Place)."""
        words: list[Any] = []
        kinds: list[str] = []
        labels = {FAIL: (1 << 64) - 1}
        offsets: list[int] = []
        places: list[Place | None] = []
        for name, *operands in _fused(instructions):
            if name == "label":
                labels[operands[0]] = len(words)
            elif name == "place":
                offsets.append(len(words))
                places.append(operands[0])
            else:
                opcode, signature = INSTRUCTIONS[name]
                words.append(opcode)
                kinds.append("o")
                for kind, operand in zip(signature, operands, strict=True):
                    if kind == "*":
                        words += [len(operand), *operand]
                        kinds += ["n", *("l" if type(each) is Label else "n" for each in operand)]
                    else:
                        words.append(self.number(operand) if kind == "p" else operand)
                        kinds.append(kind)
        words = [labels[word] if type(word) is Label else word for word in words]
        address = self.machine.load(self.number(procedure), words, "".join(kinds))
        if any(places):
            insort(self._addresses, address)
            self._blocks[address] = len(words), offsets, places

    def places(self, addresses: list[int]) -> Iterator[Place]:
        """Of those instructions that come from a user's clause."""
        for address in addresses:
            if at := bisect_right(self._addresses, address):
                size, offsets, places = self._blocks[self._addresses[at - 1]]
                offset = (address - self._addresses[at - 1]) // _WORD_BYTES
                if offset < size and (at := bisect_right(offsets, offset)) and (place := places[at - 1]):
                    yield place


def _fused(instructions: list[Instruction]) -> list[Instruction]:
    found = instructions[:1]
    for instruction in instructions[1:]:
        if name := _FUSIONS.get((found[-1][0], instruction[0])):
            found[-1] = (name, *found[-1][1:], *instruction[1:])
        else:
            found.append(instruction)
    return found
