"""Sets of terminals as integers, for LR(1) lookaheads: equal sets are the same integer, and 0 is empty."""

from cython.cimports.hornbeam.engine.native.declarations import NONE, IntMap, Range, digest_with, vector


class TerminalSets:
    """Each distinct set, once. Its members lie together in `members`, sorted, and never change."""

    sets: vector[Range]
    members: vector[int]
    index: IntMap
    unions: IntMap

    def __init__(self) -> None:
        self.make([])

    def make(self, terminals: list[int]) -> int:
        first = self.members.size()
        for terminal in sorted(terminals):
            self.members.push_back(terminal)
        return self.intern(first)

    def intern(self, first: int) -> int:
        """The set whose members have just been appended, in order."""
        digest, size = 0, self.members.size() - first
        for at in range(first, first + size):
            digest = digest_with(digest, self.members[at])
        fresh, probe = self.sets.size(), 0
        while True:
            found = self.index.setdefault(digest, digest >> 32, probe, fresh)
            if found == fresh:
                self.sets.push_back(Range(first, first + size))
                return found
            same = self.sets[found].last - self.sets[found].first == size
            for at in range(size if same else 0):
                same &= self.members[first + at] == self.members[self.sets[found].first + at]
            if same:
                self.members.resize(first)
                return found
            probe += 1

    def union(self, a: int, b: int) -> int:
        if a == b or a == 0 or b == 0:
            return max(a, b)
        if self.unions.get(a, b, 0) == NONE:
            first, ours, theirs = self.members.size(), self.sets[a], self.sets[b]
            while ours.first < ours.last or theirs.first < theirs.last:
                x = self.members[ours.first] if ours.first < ours.last else 1 << 30
                y = self.members[theirs.first] if theirs.first < theirs.last else 1 << 30
                self.members.push_back(min(x, y))
                ours.first += x <= y
                theirs.first += y <= x
            self.unions.put(a, b, 0, self.intern(first))
        return self.unions.get(a, b, 0)

    def has(self, terminals: int, terminal: int) -> bool:
        low, high = self.sets[terminals].first, self.sets[terminals].last
        while low < high:
            middle = (low + high) // 2
            if self.members[middle] == terminal:
                return True
            if self.members[middle] < terminal:
                low = middle + 1
            else:
                high = middle
        return False

    def listed(self, terminals: int) -> list[int]:
        return [self.members[at] for at in range(self.sets[terminals].first, self.sets[terminals].last)]

    def bytes(self) -> int:
        return 4 * self.members.size() + self.index.bytes() + self.unions.bytes()
