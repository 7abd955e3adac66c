"""Hash-consed terms: equal terms are the same integer.

Variable number k is the integer -2 - k. A term's variables are numbered in the order in which they
occur, so two variants are equal too.
"""

from typing import Any

import cython
from cython.cimports.hornbeam.engine.native.declarations import Compound, IntMap, digest_with, vector

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.terms import Functor, Struct, Term, Var, compound, constant_key, deref
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached


class TermTable:
    """Each distinct term, once. A term is never changed or removed, so its number stays valid."""

    terms: vector[Compound]
    args: vector[int]
    index: IntMap
    # Finished arguments, which `join` takes from the end.
    built: vector[int]

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.functor_ids: dict[Any, int] = {}
        self.functors: list[Any] = []
        self.max_term_size = limits.TERM_SIZE

    def functor(self, key: Any, meaning: Any) -> int:
        number: int = self.functor_ids.setdefault(key, len(self.functors))
        if number == len(self.functors):
            self.functors.append(meaning)
        return number

    def join(self, functor: int, arity: int) -> int:
        """Replace the last `arity` entries of `built` with the term that has them as arguments."""
        first = self.built.size() - arity
        digest, size, width = functor, 1, 0
        for at in range(first, self.built.size()):
            arg = self.built[at]
            digest = digest_with(digest, arg)
            width = max(width, self.width(arg))
            size += 1 if arg < 0 else self.terms[arg].size
        fresh, probe = self.terms.size(), 0
        while True:
            term = self.index.setdefault(digest, digest >> 32, probe, fresh)
            if term == fresh:
                self.terms.push_back(
                    Compound(functor, arity, self.args.size(), width, min(size, self.max_term_size))
                )
                for at in range(first, self.built.size()):
                    self.args.push_back(self.built[at])
            if term == fresh or self.has_args(term, functor, first):
                self.built.resize(first)
                self.built.push_back(term)
                return term
            probe += 1

    def has_args(self, term: int, functor: int, first: int) -> bool:
        if self.terms[term].functor != functor:
            return False
        for at in range(self.terms[term].arity):
            if self.args[self.terms[term].args + at] != self.built[first + at]:
                return False
        return True

    def width(self, term: int) -> int:
        """How many variables a term needs room for."""
        return -1 - term if term < 0 else self.terms[term].width

    def encode(self, term: Term, numbers: dict[Var, int] | None = None) -> int:
        """Terms that are encoded with the same `numbers` share their variables."""
        numbers = {} if numbers is None else numbers
        self.built.clear()
        todo: list[Term | Functor] = [term]
        while todo:
            self.clock.tick()
            part = todo.pop()
            if isinstance(part, tuple):
                self.join(self.functor(part, part), part[1])
                continue
            part = deref(part)
            if type(part) is Var:
                self.built.push_back(-2 - numbers.setdefault(part, len(numbers)))
            elif type(part) is Struct:
                todo.append((part.name, len(part.args)))
                todo += part.args[::-1]
            else:
                self.join(self.functor(constant_key(part), part), 0)
        return self.built.back()

    def decode(self, term: int) -> Term:
        """The term, with fresh variables."""
        if term >= 0 and self.terms[term].size >= self.max_term_size:
            raise LimitReached(f"a term has more than {self.max_term_size:,} parts")
        made: dict[int, Term] = {}
        todo = [term]
        while todo:
            self.clock.tick()
            part = todo[-1]
            if part in made or part < 0:
                made.setdefault(todo.pop(), Var())
                continue
            structure = self.terms[part]
            args = [self.args[at] for at in range(structure.args, structure.args + structure.arity)]
            missing = [arg for arg in args if arg not in made]
            if missing:
                todo += missing
            else:
                functor = self.functors[structure.functor]
                is_compound = type(functor) is tuple
                made[part] = (
                    compound(functor[0], tuple([made[arg] for arg in args])) if is_compound else functor
                )
        return made[term]

    def bytes(self) -> int:
        return self.terms.size() * cython.sizeof(Compound) + self.args.size() * 4 + self.index.bytes()
