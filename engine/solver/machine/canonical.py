"""A term in the machine's memory, as text for SWI-Prolog's reader. canonical.h has the format."""

from cython.cimports.hornbeam.engine.solver.machine.canonical_writer import canonical_text
from cython.cimports.hornbeam.engine.solver.machine.declarations import atom_of, functor_cell

from hornbeam.dsl.model.dicts import DICT
from hornbeam.engine.solver.machine.machine import KeptTerm

# A term that shares parts is longer as a text than in memory.
_MAX_GROWTH, _SPARE_PARTS = 16, 1 << 20


def canonical(term: KeptTerm) -> bytes | None:
    """Return None if the term holds a dict, a rare number or the rest of the input, or shares too many parts."""
    functor = functor_cell(atom_of(term.machine.atom(DICT)), 2)
    text = canonical_text(
        term.machine.host, term.kept.term, functor, _MAX_GROWTH * term.kept.size() + _SPARE_PARTS
    )
    return text or None
