cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.dsl.model.values cimport is_simple
from hornbeam.engine.encoding.items cimport Items

@cython.final
cdef class Sentence:
    cdef readonly list tokens, details
    cdef readonly int length
    cdef readonly Py_ssize_t unknown
    cdef readonly Vocabulary vocabulary
    cdef public object source
    cdef vector[Node] arcs
    cdef vector[int] first_arc
    cdef vector[int] next_word

@cython.final
cdef class Vocabulary:
    cdef Items rules
    cdef readonly bint chars, codes, is_learned
    cdef readonly str kind
    cdef dict known, categories
    cdef object grammar
    cdef object numerals
    cdef readonly object class_of

    cpdef list split(self, object sentence)
    cpdef object term_for(self, object token)
    cpdef list for_machine(self, list tokens)
    @cython.locals(sentence=Sentence, at=int, symbol=int, is_open=bint)
    cpdef Sentence encode(self, list tokens)
    @cython.locals(sentence=Sentence, at=int, label=int, arc=object)
    cdef Sentence encode_uncertain(self, list tokens)
    cdef int symbol_for(self, object term) except -2
    cpdef str spell(self, object term)

cdef bint _has_variable(object term) except -1
