# What canonical.py sees of canonical.h.

from libc.stdint cimport uint64_t
from libcpp.string cimport string
from hornbeam.engine.solver.machine.declarations cimport Host

cdef extern from "canonical.h" namespace "wam":
    string canonical_text(Host&, uint64_t, uint64_t, size_t) except +
