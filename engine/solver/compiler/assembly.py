"""Instructions with labels and procedures in them, turned into the words of an image."""

from collections.abc import Hashable
from typing import Any

from hornbeam.dsl.disk.plain import plain_term
from hornbeam.dsl.model.terms import Functor, Predicate, Struct, Term, constant_key, variant_key
from hornbeam.engine.solver.compiler import image as images
from hornbeam.engine.solver.compiler.image import FAIL_OFFSET, Image, Meaning
from hornbeam.engine.solver.compiler.procedures import Context, Instruction, Procedure
from hornbeam.engine.solver.machine.machine import FIRST_CONSTANT, INSTRUCTIONS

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


class Symbol(int):
    """An operand whose value the linker gives. It is FIRST_CONSTANT plus its number, and so equals no register."""


class Assembler:
    """Adds the code of one program to its image."""

    def __init__(self, image: Image) -> None:
        self.image = image
        # By the number of its symbol.
        self.procedures: dict[int, Procedure] = {}
        self._symbols: dict[object, Symbol] = {}

    def _new(self, meaning: Meaning) -> Symbol:
        self.image.symbols.append(meaning)
        return Symbol(FIRST_CONSTANT + len(self.image.symbols) - 1)

    def _symbol(self, *meaning: Hashable) -> Symbol:
        return self._symbols.get(meaning) or self._symbols.setdefault(meaning, self._new(meaning))

    def _term(self, kind: int, term: Term) -> Symbol:
        key = kind, type(term), variant_key(term) if type(term) is Struct else constant_key(term)
        return self._symbols.get(key) or self._symbols.setdefault(key, self._new((kind, plain_term(term))))

    def _procedure(self, procedure: Procedure) -> Symbol:
        if (symbol := self._symbols.get(procedure)) is None:
            symbol = self._symbols[procedure] = self._new((images.PROCEDURE, procedure.name, procedure.arity))
            self.procedures[symbol - FIRST_CONSTANT] = procedure
        return symbol

    def number(self, procedure: Procedure) -> int:
        """Return the number of its symbol."""
        return self._procedure(procedure) - FIRST_CONSTANT

    def constant(self, term: Term) -> int:
        """The register that holds a ground term."""
        return self._term(images.CONSTANT, term)

    def atom_number(self, name: str) -> int:
        return self._symbol(images.ATOM, name)

    def functor(self, key: Functor) -> int:
        return self._symbol(images.FUNCTOR, key)

    def switch_key(self, key: Functor | Term) -> int:
        """Of a name and arity, or of a constant."""
        if isinstance(key, tuple):
            return self._symbol(images.FUNCTOR_KEY, key)
        return self._term(images.CONSTANT_KEY, key)

    def context(self, context: Context) -> int:
        """The one that a closure is called in."""
        return self._symbol(images.CONTEXT, int(context.demand), context.outputs)

    def tabled(self, key: Predicate, clauses: Procedure, demand: int, *details: Any) -> int:
        """The details are whether the longest solutions come first, and the last arguments of Machine.add_tabled."""
        return self._new((images.TABLED, key, self.number(clauses), int(demand), *details))

    def note_registers(self, count: int) -> None:
        """Some code uses so many."""
        if count > self.image.registers:
            self.image.registers = count

    def store(self, key: Predicate) -> None:
        """The code expects a predicate's clauses in the database."""
        if key not in self.image.relations:
            self.image.relations.append(key)

    def load(self, procedure: Procedure, instructions: list[Instruction]) -> None:
        """Besides the machine's own, there are the instructions ("label", Label) and ("place", Place)."""
        words: list[Any] = []
        kinds: list[str] = []
        labels = {FAIL: FAIL_OFFSET}
        switches: list[int] = []
        offsets: list[int] = []
        places: list[tuple[str, int, int] | None] = []
        for name, *operands in _fused(instructions):
            if name == "label":
                labels[operands[0]] = len(words)
            elif name == "place":
                offsets.append(len(words))
                places.append(operands[0] and tuple(operands[0]))
            else:
                opcode, signature = INSTRUCTIONS[name]
                words.append(opcode)
                kinds.append("o")
                for kind, operand in zip(signature, operands, strict=True):
                    if kind == "*":
                        if name == "switch_on_key":
                            switches.append(len(words))
                        words += [len(operand), *operand]
                        kinds += ["n", *("l" if type(each) is Label else "n" for each in operand)]
                    else:
                        words.append(self._procedure(operand) if kind == "p" else operand)
                        kinds.append(kind)
        symbols = [at for at, word in enumerate(words) if type(word) is Symbol]
        for at in symbols:
            words[at] -= FIRST_CONSTANT
        words = [labels[word] if type(word) is Label else int(word) for word in words]
        self.image.blocks[self.number(procedure)] = words, "".join(kinds), symbols, switches, offsets, places


def _fused(instructions: list[Instruction]) -> list[Instruction]:
    found = instructions[:1]
    for instruction in instructions[1:]:
        if name := _FUSIONS.get((found[-1][0], instruction[0])):
            found[-1] = (name, *found[-1][1:], *instruction[1:])
        else:
            found.append(instruction)
    return found
