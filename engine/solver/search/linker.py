"""Loads the code of images into one machine, and remembers where each part of it comes from."""

from bisect import bisect_right, insort
from collections.abc import Iterator
from itertools import compress

from hornbeam.dsl.disk.plain import term_from
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Predicate, Term
from hornbeam.engine.solver.compiler import image as images
from hornbeam.engine.solver.compiler.image import FAIL_OFFSET, Block, Image, Meaning
from hornbeam.engine.solver.machine.machine import (
    FIRST_CONSTANT,
    INSTRUCTIONS,
    NATIVE_BUILT_INS,
    Demand,
    Machine,
)

_WORD_BYTES = 8
# A flag beside the demand of a tabled predicate, as in table.h.
_LONGEST_FIRST = 4
# By kind of word, a table for bytes.translate that marks the words of that kind.
_MASKS = {kind: bytes(ord(kind)) + b"\1" + bytes(255 - ord(kind)) for kind in "olpbr"}
_MAX_OPCODE, _MAX_BUILT_IN = len(INSTRUCTIONS) - 1, max(NATIVE_BUILT_INS.values())


class Linked:
    """An image, with the machine's values for those of its symbols that have been resolved."""

    def __init__(self, image: Image) -> None:
        self.image = image
        self.values: dict[int, int] = {}
        self.loaded: set[int] = set()


class Linker:
    """Its lists are indexed by the machine's numbers."""

    def __init__(self, grammar: Grammar, machine: Machine) -> None:
        self._grammar, self._machine = grammar, machine
        # By procedure, its symbol.
        self.procedures: list[int] = []
        # By the context that a closure is called in: the demand, and the output arguments.
        self.contexts: list[tuple[int, tuple[int, ...]]] = []
        # By tabled predicate, its name and arity, and what its callers can see.
        self.tabled: list[tuple[Predicate, Demand]] = []
        self._stored: set[Predicate] = set()
        self._max_register = FIRST_CONSTANT - 1
        self._addresses: list[int] = []
        self._blocks: dict[int, Block] = {}

    def store(self, key: Predicate) -> None:
        """Put a predicate's clauses in the machine's database, once."""
        if key not in self._stored:
            self._stored.add(key)
            clauses = ((c.head, guarded_goal(c.body)) for c in self._grammar.clauses.get(key, ()))
            self._machine.add_relation(key, clauses, is_dynamic=key in self._grammar.dynamic)

    def value(self, linked: Linked, symbol: int) -> int:
        if (value := linked.values.get(symbol)) is None:
            value = linked.values[symbol] = self._resolved(linked, symbol, linked.image.symbols[symbol])
        return value

    def _resolved(self, linked: Linked, symbol: int, meaning: Meaning) -> int:
        machine = self._machine
        match meaning:
            case (images.PROCEDURE, _, arity) if arity < FIRST_CONSTANT:
                self.procedures.append(symbol)
                return machine.add_procedure(arity)
            case (images.CONSTANT, term):
                self._max_register = machine.add_constant(term_from(term))
                return self._max_register
            case (images.ATOM, name):
                return machine.atom_number(name)
            case (images.FUNCTOR, key):
                return machine.functor(key)
            case (images.FUNCTOR_KEY, key):
                return machine.switch_key(key)
            case (images.CONSTANT_KEY, term):
                return machine.switch_key(term_from(term))
            case (images.CONTEXT, demand, outputs):
                self.contexts.append((demand, outputs))
                return len(self.contexts) - 1
            case (images.TABLED, key, clauses, demand, is_longest_first, *details):
                entry = key, Demand(demand)
                flagged = demand | _LONGEST_FIRST if is_longest_first else demand
                number = machine.add_tabled(self.procedure(linked, clauses), flagged, *details)
                self.tabled.append(entry)
                return number
        raise ValueError("a symbol has no meaning")

    def procedure(self, linked: Linked, symbol: int) -> int:
        if linked.image.symbols[symbol][0] != images.PROCEDURE:
            raise ValueError("a symbol is no procedure")
        return self.value(linked, symbol)

    def load(self, linked: Linked, symbol: int) -> None:
        """Give a procedure its code. Raises LookupError, OverflowError, TypeError or ValueError if that is unsound."""
        image, values = linked.image, linked.values
        block = words, kinds, symbols, switches, _, places = image.blocks[symbol]
        if not self._stored.issuperset(image.relations):
            for key in image.relations:
                self.store(key)
        words = words.copy()
        for at in symbols:
            words[at] = values.get(words[at]) or self.value(linked, words[at])
        for at in switches:
            first, end = at + 1, at + 1 + words[at]
            pairs = sorted(zip(words[first:end:2], words[first + 1 : end : 2], strict=True), key=_key_of_pair)
            words[first:end] = [word for pair in pairs for word in pair]
        number = self.procedure(linked, symbol)
        self._check(words, kinds, image.registers)
        self._machine.note_registers(image.registers)
        address = self._machine.load(number, words, kinds)
        linked.loaded.add(symbol)
        if any(places):
            insort(self._addresses, address)
            self._blocks[address] = block

    def _check(self, words: list[int], kinds: str, registers: int) -> None:
        """The machine indexes its arrays with these operands, and checks none of them."""
        codes = kinds.encode("ascii")
        if len(words) != len(codes) or kinds[0] != "o" or registers > FIRST_CONSTANT:
            raise ValueError("a block is malformed")
        bounds = (_MAX_OPCODE, len(self.procedures) - 1, _MAX_BUILT_IN, self._max_register)
        for kind, bound in zip("opbr", bounds, strict=True):
            if kind in kinds and max(compress(words, codes.translate(_MASKS[kind]))) > bound:
                raise ValueError("an operand is out of range")
        for label in set(compress(words, codes.translate(_MASKS["l"]))):
            if label != FAIL_OFFSET and kinds[label] != "o":
                raise ValueError("a label is at no instruction")

    def places(self, addresses: list[int]) -> Iterator[Place]:
        """Of those instructions that come from a user's clause."""
        for address in addresses:
            if at := bisect_right(self._addresses, address):
                words, _, _, _, offsets, places = self._blocks[self._addresses[at - 1]]
                offset = (address - self._addresses[at - 1]) // _WORD_BYTES
                if (
                    offset < len(words)
                    and (at := bisect_right(offsets, offset))
                    and (place := places[at - 1])
                ):
                    yield Place(*place)


def _key_of_pair(pair: tuple[int, int]) -> int:
    return pair[0]


def guarded_goal(goal: Term) -> Term:
    """As the compiler's `with_calls`, which is imported only for a goal that it could change."""
    if type(goal) is str:
        return goal
    from hornbeam.engine.solver.compiler.sources import with_calls

    return with_calls(goal)
