# What machine.py sees of the C++ headers beside it.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.string cimport string
from libcpp.utility cimport pair
from libcpp.vector cimport vector
from hornbeam.engine.native.event_log cimport Derivations

ctypedef uint64_t* CellAddress

cdef extern from "binding.h" namespace "wam":
    void raise_in_python()
    void set_stop_class(object)

cdef extern from "binding.h" namespace "wam" nogil:
    cdef enum:
        REFERENCE, STRUCTURE, LIST, INTEGER, ATOM, BOX, MARK
        FLOAT, STRING, BIG_INTEGER, RATIONAL, POSITION
    cdef enum:
        FINISHED, PAUSED, WANTS_PROCEDURE, WANTS_CLOSURE, WANTS_SOLUTIONS, OUT_OF_TIME, THREW, AREA_FULL
        OUT_OF_MEMORY, OUT_OF_STEPS, OVER_BUDGET, LOOPS, DESCENDS_FOREVER, CYCLIC_TERM, TERM_TOO_LARGE
        PRUNES_TABLE
        WANTS_INPUT
    cdef enum Collecting:
        KEEP_FIRST, COPY_ALL, COPY_DISTINCT, RECORD, LOG
    cdef enum:
        ALL, FIRST, ORDERED
    cdef enum:
        CALL_PORT, GENERATE_PORT, RULE_PORT, EXIT_PORT, SOLUTION_PORT, RESUME_PORT, TAKE_PORT, REDO_PORT
        SUSPEND_PORT, PARSE_PORT
    cdef enum:
        LESS, EQUAL, GREATER
    cdef enum:
        IS_VARIABLE, IS_ATOM, IS_NIL, IS_INTEGER, IS_RATIONAL, IS_FLOAT, IS_STRING, IS_COMPOUND

    const uint64_t EMPTY_LIST "wam::NIL"
    const uint64_t OPEN_END
    const int64_t max_integer
    const size_t first_constant "wam::Machine::first_constant"

    cdef struct Signature:
        const char* name
        const char* operands
    const Signature* signatures
    size_t instruction_count()

    cdef struct BuiltIn:
        const char* name
        uint32_t arity
    const vector[BuiltIn]& built_ins()

    int tag_of(uint64_t)
    uint64_t* address(uint64_t)
    uint64_t dereferenced "wam::deref" (uint64_t)
    uint64_t integer_cell(int64_t)
    int64_t integer_of(uint64_t)
    uint32_t atom_of(uint64_t)
    uint64_t functor_cell(uint32_t, uint32_t)
    uint64_t functor_of(uint64_t)
    uint32_t name_of(uint64_t)
    uint32_t arity_of(uint64_t)
    int kind_of(uint64_t)
    uint64_t number_of(uint64_t)
    uint64_t index_key(uint64_t)
    double double_of(uint64_t)
    string box_content(uint64_t)
    uint64_t* first_argument(uint64_t)

    cdef struct Limits:
        uint64_t solutions, steps, bytes, term_size, calls_per_token, budget, budget_per_token, frontier
        double deadline

    cdef struct Activation:
        int caller, nonterminal, position
        int second_pass "pass"

    cdef struct Probes:
        size_t frontier, latest
        int64_t latest_activation
        vector[Activation] activations

    cdef cppclass Places:
        int64_t offset, line, column
        vector[int64_t] starts, ends, line_starts
        uint64_t file

    cdef cppclass Snapshot:
        pass

    cdef cppclass Kept:
        uint64_t term
        size_t size()

    cdef cppclass Host:
        Limits limits
        Collecting collecting
        bint logs_arguments, is_profiled
        uint64_t request, context, solutions, rebuilt, last_move, furthest
        Probes probes
        Places places
        uint64_t* heap_top
        size_t registers_used
        vector[vector[uint64_t]] copies
        Host() except +raise_in_python
        uint64_t new_variable() except +raise_in_python
        uint64_t new_compound(uint32_t, size_t) except +raise_in_python
        uint64_t new_float(double) except +raise_in_python
        uint64_t atom_for(string) except +raise_in_python
        uint64_t box_for(int, string) except +raise_in_python
        uint64_t input_at(size_t)
        string atom_text(uint32_t) except +raise_in_python
        void check_acyclic(uint64_t) except +raise_in_python
        size_t max_term_size()
        int add_procedure(uint32_t) except +raise_in_python
        uint64_t load(int, vector[uint64_t], string) except +raise_in_python
        int add_constant(uint64_t) except +raise_in_python
        int add_tabled(int, int, int, bint, bint, vector[uint32_t]) except +raise_in_python
        void add_closure(uint64_t, int, int) except +raise_in_python
        void declare(uint64_t, bint) except +raise_in_python
        void add_clause(uint64_t, uint64_t) except +raise_in_python
        Snapshot snapshot() except +raise_in_python
        void restore_snapshot(Snapshot) except +raise_in_python
        uint64_t database_as_term() except +raise_in_python
        void set_text(void*, int, size_t, bint) except +raise_in_python
        void begin_tokens(size_t) except +raise_in_python
        void leave_input_open()
        bint reads_records
        vector[size_t] record_ends
        void keep_record(size_t, Kept&)
        void set_token(size_t, uint64_t)
        void reset(bint) except +raise_in_python
        void start(int, uint64_t, uint64_t) except +raise_in_python
        int run() except +raise_in_python
        void reply(uint64_t) except +raise_in_python
        bint reply_by_throwing(uint64_t) except +raise_in_python
        void set_last_move(uint64_t) except +raise_in_python
        bint enlarge()
        uint64_t steps_taken()
        uint64_t small_count() except +raise_in_python
        vector[uint64_t] dynamic_functors() except +raise_in_python
        uint64_t stack_size()
        uint64_t table_size()
        bint has_packed_outputs()
        string take_printed() except +raise_in_python
        string take_visits() except +raise_in_python
        vector[pair[uint32_t, uint64_t]] profiled_entries() except +raise_in_python
        vector[uint64_t] backtrace_addresses() except +raise_in_python
        uint64_t thrown_term() except +raise_in_python
        vector[int64_t] export_expectations() except +raise_in_python
        vector[int64_t] export_second_pass() except +raise_in_python
        bint has_second_pass()
        void keep_copy(size_t, Kept&)
        void keep_first(Kept&) except +raise_in_python
        size_t export_forest(vector[uint32_t]&, bint) except +raise_in_python
        void export_log(Derivations&, size_t) except +raise_in_python
        void release_large_areas() except +raise_in_python
        size_t lasting_bytes()

cdef extern from "Python.h":
    void* PyUnicode_DATA(object)
    int PyUnicode_KIND(object)
    void PyObject_GC_UnTrack(object)
