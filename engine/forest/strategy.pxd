cimport cython
from hornbeam.engine.forest.chart cimport Chart
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.input.sentence cimport Sentence

cdef class Strategy:
    cdef readonly Items rules
    cdef readonly Chart chart
    cdef readonly Sentence sentence
    cdef readonly int64_t steps, rebuilt
    cdef public object observer, code
    cdef public int64_t budget
    cdef vector[int] leaves
    cdef vector[Range] leaf_ranges
    cdef IntMap solved
    cdef int64_t next_checkpoint, max_bytes
    cdef bint first_only, is_observed, may_repeat_links

    cpdef Forest parse(self, Sentence sentence, bint first_only)
    cdef int run(self) except -1 nogil
    cpdef int64_t stored(self) noexcept
    cdef size_t bytes(self) noexcept nogil
    cdef int checkpoint(self, int kind, int a, int b, int c) except -1 nogil
    cdef int reset(self, Sentence sentence) except -1
    cdef int solutions(self, int item, int slot, int position) except -1 nogil
    cdef int solve(self, int goal, int position) except -1
    @cython.locals(is_new_instance=bint)
    cdef int constituent(self, End rule, int item, int left, int right, int start, int end) except -1 nogil

    # Counts one step. Only an observer looks at its description.
    cdef inline int step(self, int kind, int a, int b, int c) except -1 nogil:
        self.steps += 1
        return self.checkpoint(kind, a, b, c) if self.steps >= self.next_checkpoint else 0

    # Records that `left` and `right` make an incomplete item.
    cdef inline int item_node(self, int item, int left, int right, int start, int end) except -1 nogil:
        cdef int node = self.chart.node(item_label(item), start, end)
        if not self.may_repeat_links or self.chart.link_set.add(-1 - node, left, right):
            self.chart.link(node, left, right, NONE)
        return node

    # The symbol of a constituent or a word.
    cdef inline int symbol_of(self, int node) noexcept nogil:
        return self.rules.categories[self.chart.nodes[node].label].symbol
