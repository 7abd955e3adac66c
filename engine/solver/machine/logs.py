"""The machine's log of derivations as Python sees it."""

from enum import IntEnum

from cython.cimports.hornbeam.engine.native import event_log

from hornbeam.engine.native.event_log import EventLog
from hornbeam.engine.solver.machine.machine import Machine


class Event(IntEnum):
    """What an entry in the log records. native/event_log.h explains each."""

    ENTER_RULE = event_log.ENTER_RULE
    EXIT_RULE = event_log.EXIT_RULE
    ENTER_GOAL = event_log.ENTER_GOAL
    EXIT_GOAL = event_log.EXIT_GOAL
    USE_SOLUTION = event_log.USE_SOLUTION
    ENTER_AROUND = event_log.ENTER_AROUND
    EMPTY_RULE = event_log.EMPTY_RULE
    TOKEN_RULE = event_log.TOKEN_RULE
    OFF_INPUT = event_log.OFF_INPUT


def pack_event(event: Event, rule: int) -> int:
    """Return an event at position 0, as the instruction `note` takes it."""
    return event_log.packed_event(event, rule << event_log.position_bits)


def take_log(machine: Machine, skipped: int) -> EventLog:
    """Take the log of a run that has stopped at its last solution. The first `skipped` solutions are left out."""
    log = EventLog()
    machine.host.export_log(log.derivations, skipped)
    return log
