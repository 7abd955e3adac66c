"""What is kept of the machine's log once its run is over. event_log.h describes the events."""

from cython.cimports.hornbeam.engine.native.event_log import Derivations


class EventLog:
    """The derivations of some solutions of a query."""

    derivations: Derivations

    @property
    def count(self) -> int:
        """The number of derivations, capped at 64 bits."""
        return self.derivations.count()

    @property
    def has_cycle(self) -> bool:
        return self.derivations.has_cycle
