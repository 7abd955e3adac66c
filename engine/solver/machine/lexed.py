"""The tokens of a text, on their way from the lexer's machine to the parser's, with no Python object for each."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import cython
from cython.cimports.hornbeam.engine.solver.machine.declarations import (
    ATOM,
    EMPTY_LIST,
    INTEGER,
    LIST,
    REFERENCE,
    STRING,
    STRUCTURE,
    CellAddress,
    address,
    arity_of,
    atom_of,
    box_content,
    dereferenced,
    first_argument,
    functor_of,
    integer_of,
    kind_of,
    name_of,
    tag_of,
    uint32_t,
    uint64_t,
    vector,
)
from cython.cimports.hornbeam.engine.solver.machine.lexed import (
    CELL_PART,
    COMPOUND_PART,
    CONSTANT_PART,
    NAME_PART,
    STRING_PART,
    Part,
    answer_of,
)

from hornbeam.dsl.model.terms import NIL, String, Term, compound
from hornbeam.dsl.model.token_layer import STRAY
from hornbeam.engine.solver.machine.machine import Machine

UNBOUND = "holds a variable; a token rule must bind all its arguments"


class BadToken(Exception):
    """Its arguments are the index in the text at which a token starts, and what is wrong with it."""


class LexedTokens:
    """A sequence of ground terms, each stored as its parts in preorder. `bounds` and `layout` are as in an Input."""

    parts: vector[Part]
    # The index of each token's first part, and then the number of parts.
    firsts: vector[int]
    strings: vector[bytes]
    starts: vector[int]
    ends: vector[int]
    stretches: vector[int]
    # By atom of the lexer's machine, its index in the names, or 0.
    numbers: vector[int]
    names: list[str]
    constants: list[Term]
    # All the tokens, once something has gone through them.
    terms: list[Term] | None
    bounds: tuple[Sequence[int], Sequence[int]]
    layout: Sequence[int]

    def __init__(self) -> None:
        self.names, self.constants = [STRAY], []
        self.has_stray = False

    def __len__(self) -> int:
        return self.starts.size()

    def __getitem__(self, index: Any) -> Any:
        if self.terms is not None:
            return self.terms[index]
        found = range(self.starts.size())[index]
        return [self.term_at(at) for at in found] if type(found) is range else self.term_at(found)

    def __iter__(self) -> Iterator[Term]:
        if self.terms is None:
            self.terms = self[:]
        return iter(self.terms or ())

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self[:],)

    def term_at(self, position: int) -> Term:
        done: list[Term] = []
        at = self.firsts[position + 1]
        while at > self.firsts[position]:
            at -= 1
            part = self.parts[at]
            if part.kind == NAME_PART:
                done.append(self.names[part.value])
            elif part.kind == COMPOUND_PART:
                done.append(compound(self.names[part.value], tuple([done.pop() for _ in range(part.arity)])))
            elif part.kind == STRING_PART:
                content = self.strings[part.value]
                done.append(String(content.decode("utf-8", "surrogatepass")))
            elif part.kind == CONSTANT_PART:
                done.append(self.constants[part.value])
            else:
                done.append(NIL if part.value == EMPTY_LIST else integer_of(part.value))
        return done[0]

    def load(self, machine: Machine) -> None:
        """Make these the input of a machine, with their bounds."""
        atoms = [machine.atom(name) for name in self.names]
        machine.host.begin_tokens(self.starts.size())
        token = 0
        places = cython.declare(vector[CellAddress])
        for position in range(self.starts.size()):
            places.push_back(cython.address(token))
            for at in range(self.firsts[position], self.firsts[position + 1]):
                part, place = self.parts[at], places.back()
                places.pop_back()
                if part.kind == NAME_PART:
                    cell = atoms[part.value]
                elif part.kind == COMPOUND_PART:
                    cell = machine.host.new_compound(atom_of(atoms[part.value]), part.arity)
                    argument = part.arity
                    while argument:
                        argument -= 1
                        places.push_back(first_argument(cell) + argument)
                elif part.kind == STRING_PART:
                    cell = machine.host.box_for(STRING, self.strings[part.value])
                elif part.kind == CONSTANT_PART:
                    cell = machine.put_constant(self.constants[part.value])
                else:
                    cell = part.value
                place[0] = cell
            machine.host.set_token(position, token)
        machine.host.places.starts, machine.host.places.ends = self.starts, self.ends

    def classified(self, number_of: Callable[[Term], int]) -> bytes:
        """Return a C int for each token. `number_of` must look at no more than its name and arity."""
        numbers = cython.declare(vector[cython.int])
        # By name, the arity that it last had, plus one, and the number for that.
        arities = cython.declare(vector[uint32_t])
        known = cython.declare(vector[cython.int])
        arities.resize(len(self.names))
        known.resize(len(self.names))
        for position in range(self.starts.size()):
            part = self.parts[self.firsts[position]]
            if arities[part.value] != part.arity + 1:
                arities[part.value], known[part.value] = part.arity + 1, number_of(self.term_at(position))
            numbers.push_back(known[part.value])
        return cython.cast(cython.p_char, numbers.data())[: numbers.size() * cython.sizeof(cython.int)]

    def take(self, machine: Machine, text: str, end: int, max_parts: int) -> int:
        """Add the tokens that the lexer's last run has found after the index `end`, and return their end.

        The answer of that run has a list in which each token is followed by its end. An integer in place of a token
        is the number of a layout rule, and [] is a stray character. Raises BadToken.
        """
        todo = cython.declare(vector[uint64_t])
        items = dereferenced(first_argument(dereferenced(answer_of(cython.address(machine.host))))[0])
        while tag_of(items) == LIST:
            cell, items = dereferenced(first_argument(items)[0]), dereferenced(first_argument(items)[1])
            start, end = end, integer_of(dereferenced(first_argument(items)[0]))
            items = dereferenced(first_argument(items)[1])
            if tag_of(cell) == INTEGER:
                self.stretches.push_back(integer_of(cell))
                self.stretches.push_back(start)
                self.stretches.push_back(end)
                continue
            self.firsts.push_back(self.parts.size())
            self.starts.push_back(start)
            self.ends.push_back(end)
            if cell == EMPTY_LIST:
                self.parts.push_back(Part(COMPOUND_PART, 1, 0))
                self.parts.push_back(Part(CONSTANT_PART, 0, len(self.constants)))
                self.constants.append(text[start])
                self.has_stray = True
                continue
            todo.push_back(cell)
            while not todo.empty():
                cell = dereferenced(todo.back())
                todo.pop_back()
                tag = tag_of(cell)
                if tag == INTEGER or cell == EMPTY_LIST:
                    self.parts.push_back(Part(CELL_PART, 0, cell))
                elif tag == ATOM or tag == STRUCTURE or tag == LIST:  # noqa: SIM109
                    atom = atom_of(cell) if tag == ATOM else name_of(functor_of(cell))
                    arity = 0 if tag == ATOM else arity_of(functor_of(cell))
                    if atom >= self.numbers.size():
                        self.numbers.resize(atom + 1)
                    if not self.numbers[atom]:
                        self.numbers[atom] = len(self.names)
                        self.names.append(machine.name(atom))
                    self.parts.push_back(
                        Part(NAME_PART if tag == ATOM else COMPOUND_PART, arity, self.numbers[atom])
                    )
                    for at in range(arity):
                        todo.push_back(first_argument(cell)[arity - 1 - at])
                    if self.parts.size() + todo.size() > max_parts:
                        raise BadToken(start, f"is cyclic, or takes the tokens beyond {max_parts:,} parts")
                elif tag == REFERENCE:
                    raise BadToken(start, UNBOUND)
                elif kind_of(address(cell)[0]) == STRING:
                    self.parts.push_back(Part(STRING_PART, 0, self.strings.size()))
                    self.strings.push_back(box_content(cell))
                else:
                    self.parts.push_back(Part(CONSTANT_PART, 0, len(self.constants)))
                    self.constants.append(machine.get_constant(cell, None))
        return end

    def finish(self) -> None:
        self.firsts.push_back(self.parts.size())
        self.bounds, self.layout = (_as_array(self.starts), _as_array(self.ends)), _as_array(self.stretches)


def _as_array(numbers: vector[int]) -> Sequence[int]:
    return array("q", cython.cast(cython.p_char, numbers.data())[: 8 * numbers.size()])
