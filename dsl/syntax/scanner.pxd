cimport cython

# What a piece is. The first eleven are the terminals of prolog.lark, with the closers and the punctuation merged.
cdef enum:
    NAME, VARIABLE, NUMBER, QUOTED, QUASI_QUOTATION, PUNCTUATION
    OPEN_FUNCTOR, OPEN, OPEN_LIST, OPEN_CURLY, CLOSE
    # A finished term, and a finished compound whose name may turn out to be an infix operator.
    OPERAND, FUNCTOR

@cython.final
@cython.no_gc
cdef class Piece:
    cdef readonly int kind
    cdef readonly object term
    cdef readonly Py_ssize_t start, end
    cdef object operand

@cython.locals(piece=Piece)
cdef Piece new_piece(int kind, object term, Py_ssize_t start, Py_ssize_t end)

@cython.final
cdef class Scanner:
    cdef str text
    cdef Py_ssize_t length

    cdef Py_UCS4 char_at(self, Py_ssize_t at) noexcept
    @cython.locals(char=Py_UCS4, end=Py_ssize_t)
    cpdef Py_ssize_t after_layout(self, Py_ssize_t at) except -2
    @cython.locals(tokens=list, closers=list, char=Py_UCS4, kind=int, end=Py_ssize_t)
    cpdef list clause(self, Py_ssize_t at)
    @cython.locals(char=Py_UCS4)
    cdef Py_ssize_t word_end(self, Py_ssize_t at) noexcept
    @cython.locals(mark=Py_UCS4, char=Py_UCS4, end=Py_ssize_t, radix=int)
    cdef Py_ssize_t quoted_end(self, Py_ssize_t at) noexcept
    @cython.locals(char=Py_UCS4, end=Py_ssize_t, radix=int)
    cdef Py_ssize_t number_end(self, Py_ssize_t at) noexcept
    @cython.locals(digits=Py_ssize_t)
    cdef Py_ssize_t float_end(self, Py_ssize_t at) noexcept
    cdef Py_ssize_t digits_end(self, Py_ssize_t at, int radix) noexcept

cdef bint _is_symbol(Py_UCS4 char) noexcept
cdef bint _is_digit(Py_UCS4 char, int radix) noexcept
