cimport cython
from hornbeam.dsl.model.terms cimport Struct, Var, compound, is_a
from hornbeam.dsl.syntax.scanner cimport *

@cython.final
cdef class Precedence:
    cdef object operators
    cdef list pieces, operands, pending
    cdef Py_ssize_t at

    @cython.locals(wants_operand=bint)
    cdef object resolve(self, list pieces)
    @cython.locals(piece=Piece, following=Piece)
    cdef bint take_operand(self) except -1
    @cython.locals(piece=Piece)
    cdef bint starts_term(self, Py_ssize_t at) except -1
    @cython.locals(piece=Piece)
    cdef bint take_operator(self) except -1
    cdef void reduce(self, int priority) except *
    cdef object pop(self, int highest, object offset)

@cython.final
cdef class TermBuilder:
    cdef object operators
    cdef Precedence precedence
    cdef dict variables
    cdef list pieces
    cdef str double_quotes, back_quotes

    @cython.locals(token=Piece, opener=Piece, opened=list, first=Py_ssize_t)
    cpdef object build(self, list tokens, str double_quotes, str back_quotes)
    cdef Piece piece(self, Py_ssize_t at)
    @cython.locals(text=str)
    cdef void evaluate(self, Piece token) except *
    cdef object quoted(self, str quoted)
    cdef object term(self, Py_ssize_t first, Py_ssize_t last, Piece end)
    @cython.locals(terms=list, at=Py_ssize_t, piece=Piece)
    cdef list arguments(self, Py_ssize_t first, Py_ssize_t last, Piece end)
    @cython.locals(last=Py_ssize_t, kind=int, name=str)
    cdef void close(self, Piece opener, Py_ssize_t first, Piece end) except *
    @cython.locals(at=Py_ssize_t, bar=Py_ssize_t, mark=Py_ssize_t, items=list)
    cdef object list_term(self, Py_ssize_t first, Py_ssize_t last, Piece end)
    @cython.locals(tag=Piece, bracket=Piece)
    cdef void join_dict(self) except *

cdef bint _is_capital(Py_UCS4 char) noexcept
@cython.locals(deepest=Py_ssize_t, depth=Py_ssize_t, todo=list, args=tuple, at=Py_ssize_t)
cpdef Py_ssize_t nesting(object term) except -1
