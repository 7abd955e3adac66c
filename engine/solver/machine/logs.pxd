cimport cython
from hornbeam.engine.native.event_log cimport EventLog
from hornbeam.engine.solver.machine.machine cimport Machine

@cython.locals(log=EventLog)
cpdef EventLog take_log(Machine machine, size_t skipped)
