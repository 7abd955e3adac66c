"""Unification on hash-consed terms, by structure sharing: nothing is copied until it has succeeded.

The occurs check is on, as the table cannot hold a cyclic term. Prolog has no such check, so a unification
that fails by it alone is noted. It need not matter: from the words up, a gap list [gap|X] often meets the X
of a rule that passes its gaps through, and no parse can use the cyclic term that would come of it.
To learn whether it matters, a table can be told to approximate each cyclic term by its first few levels.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import NONE, Ref, Step, vector

from hornbeam.engine.encoding.term_table import TermTable
from hornbeam.engine.native.verdicts import LimitReached

# A cyclic term is approximated by going round it so many times, or until it has so many parts.
_UNROLLINGS = cython.declare(cython.int, 4)
_UNROLLED_SIZE = cython.declare(cython.int, 24)


class Unifier(TermTable):
    """A term table that can unify its terms. No binding outlives one call of `derive`."""

    bindings: vector[Ref]
    todo: vector[Ref]
    unvisited: vector[Ref]
    copies: vector[int]
    visits_left: int
    # Whether the latest `derive` has failed by the occurs check, and met no other obstacle.
    needed_cycle: bool
    # The bindings that the occurs check has left out: a variable, then its value.
    cycles: vector[Ref]
    # If set, the occurs check fails nothing, and `derive` gives a finite term that is more general than Prolog's.
    approximates_cycles: bool

    def derive(self, step: Step, known: int, category: int) -> int:
        """Get over one daughter of a rule; NONE if it does not fit.

        The variables in `step.before` take their values from `known`, `step.daughter` is unified with
        `category`, and the result is `step.after` as it then stands. Either input may be NONE.
        """
        offset = step.width + self.width(known)
        self.bindings.assign(offset + self.width(category), Ref(NONE, 0))
        self.visits_left = self.max_term_size
        self.needed_cycle = False
        self.cycles.clear()
        if known != NONE:
            before, values = self.terms[step.before], self.terms[known].args
            for at in range(before.arity):
                self.bindings[-2 - self.args[before.args + at]] = Ref(self.args[values + at], step.width)
        if category != NONE and not self.unify(Ref(step.daughter, 0), Ref(category, offset)):
            return NONE
        if not self.cycles.empty():
            self.needed_cycle = not self.approximates_cycles
            if self.needed_cycle or not self.unroll_cycles():
                return NONE
        return self.instance(Ref(step.after, 0))

    def unroll_cycles(self) -> int:
        """Unify each such variable with copies of its value, each a level deeper than the last. False on a clash."""
        for at in range(self.cycles.size() // 2):
            variable, value = self.cycles[2 * at], self.cycles[2 * at + 1]
            for _ in range(_UNROLLINGS):
                copy = Ref(self.instance(value), self.bindings.size())
                if self.terms[copy.term].size > _UNROLLED_SIZE:
                    break
                for _ in range(self.width(copy.term)):
                    self.bindings.push_back(Ref(NONE, 0))
                if not self.unify(self.resolved(variable.term, variable.offset), copy):
                    return False
        return True

    def count_visit(self) -> int:
        self.visits_left -= 1
        if self.visits_left == 0:
            raise LimitReached(f"a term has more than {self.max_term_size:,} parts")
        return 0 if self.visits_left & 255 else self.clock.check()

    def resolved(self, term: int, offset: int) -> Ref:
        """Follow bindings to a compound term or an unbound variable."""
        while term < 0 and self.bindings[offset - 2 - term].term != NONE:
            bound = self.bindings[offset - 2 - term]
            term, offset = bound.term, bound.offset
        return Ref(term, offset)

    def unify(self, left: Ref, right: Ref) -> int:
        """False if the terms clash. A binding that would make a cycle is left out, and noted."""
        self.todo.clear()
        if not self.unify_roots(left, right):
            return False
        while not self.todo.empty():
            self.count_visit()
            left, right = self.todo[self.todo.size() - 2], self.todo.back()
            self.todo.resize(self.todo.size() - 2)
            ours, theirs = self.terms[left.term].args, self.terms[right.term].args
            for at in range(self.terms[left.term].arity):
                a, b = self.args[ours + at], self.args[theirs + at]
                if (a != b or self.width(a)) and not self.unify_roots(
                    self.resolved(a, left.offset), self.resolved(b, right.offset)
                ):
                    return False
        return True

    def unify_roots(self, left: Ref, right: Ref) -> int:
        """Unify two resolved terms at their roots, and leave their arguments to do."""
        if left.term >= 0 and right.term >= 0:
            a, b = self.terms[left.term], self.terms[right.term]
            if a.functor != b.functor or not (a.width or b.width):
                return left.term == right.term
            self.todo.push_back(left)
            self.todo.push_back(right)
            return True
        if left.term >= 0:
            left, right = right, left
        variable = left.offset - 2 - left.term
        if right.term < 0 and variable == right.offset - 2 - right.term:
            return True
        if right.term >= 0 and self.terms[right.term].width and self.occurs(variable, right):
            self.cycles.push_back(left)
            self.cycles.push_back(right)
        else:
            self.bindings[variable] = right
        return True

    def occurs(self, variable: int, within: Ref) -> int:
        self.unvisited.assign(1, within)
        while not self.unvisited.empty():
            self.count_visit()
            within = self.unvisited.back()
            self.unvisited.pop_back()
            term = self.terms[within.term]
            for at in range(term.args, term.args + term.arity):
                arg = self.resolved(self.args[at], within.offset)
                if arg.term < 0 and variable == arg.offset - 2 - arg.term:
                    return True
                if arg.term >= 0 and self.terms[arg.term].width:
                    self.unvisited.push_back(arg)
        return False

    def instance(self, term: Ref) -> int:
        """A term with the bindings filled in, and its variables numbered afresh."""
        self.copies.assign(self.bindings.size(), NONE)
        self.built.clear()
        self.todo.assign(1, term)
        count = 0
        while not self.todo.empty():
            part = self.todo.back()
            self.todo.pop_back()
            if part.offset == NONE:
                self.count_visit()
                self.join(self.terms[part.term].functor, self.terms[part.term].arity)
                continue
            part = self.resolved(part.term, part.offset)
            if part.term < 0:
                variable = part.offset - 2 - part.term
                if self.copies[variable] == NONE:
                    self.copies[variable] = -2 - count
                    count += 1
                self.built.push_back(self.copies[variable])
            elif self.terms[part.term].width == 0:
                self.built.push_back(part.term)
            else:
                structure = self.terms[part.term]
                self.todo.push_back(Ref(part.term, NONE))
                for at in range(structure.args + structure.arity - 1, structure.args - 1, -1):
                    self.todo.push_back(Ref(self.args[at], part.offset))
        return self.built.back()
