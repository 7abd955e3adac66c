cimport cython
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.reading.ranking cimport Chosen
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items

@cython.final
cdef class _Stream:
    cdef readonly dict values
    cdef int round
    cdef bint is_complete

@cython.final
cdef class _EncodedRule:
    cdef readonly int first_step
    cdef readonly list demands, steps, spans

@cython.final
cdef class Answers:
    cdef Forest forest
    cdef readonly Chosen choices
    cdef Items rules
    cdef object patterns
    cdef dict streams, encoded_rules, lengths
    cdef int round
    cdef Py_ssize_t max_values
    cdef bint changed, met_cycle

    @cython.locals(rule=_EncodedRule)
    cdef _EncodedRule encoded_rule(self, int production, frozenset demand)
    @cython.locals(stream=_Stream)
    cdef _Stream stream(self, tuple key)
    cdef bint combine(self, _Stream stream, int step, int link, list lefts, list rights, list spans) except -1
    cdef int derive(self, int step, int known, int value) except -2
