"""What a grammar may call without --trust. Whatever the table of built-ins does not allow is refused.

Nothing that is allowed reaches a file, a process or a connection, or calls a goal that has not been checked.
"""

from hornbeam.dsl.model.builtins import Trust, built_ins_where, row_of
from hornbeam.dsl.model.terms import Functor


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Modules all of whose exports are allowed, unless one takes a module-sensitive argument that is no goal.
MODULES = _names("""
    aggregate apply assoc base32 base64 clpb clpfd ctypes date dicts dif double_metaphone hashtable heaps
    iso_639 lists md5 nb_rbtrees nb_set occurs ordsets oset pairs porter_stem prolog_format random rbtrees simplex
    snowball solution_sequences sort swi_option terms ugraphs unicode unicode_blocks utf8 varnumbers writef xpath
    mimetype xsdp_type
""")
# A compiled module repeats the grammar's use_module/1 for these. SWI-Prolog loads the rest on demand.
LIBRARIES = _names("""
    aggregate apply assoc clp/clpb clp/clpfd clp/clpr clp/simplex clpb clpfd clpr ctypes debug dif error gensym heaps
    http/json http/mimetype lists nb_set occurs option ordsets pairs random rbtrees simplex solution_sequences strings
    terms ugraphs unicode/blocks utf8 varnumbers when yall
""")

_BY_NAME = (Trust.DIRECT, Trust.CHECKED, Trust.GUARDED)
ALLOWED = built_ins_where(lambda row: row.trust in _BY_NAME)


def is_direct(key: Functor, given: int) -> bool:
    """Whether a call needs no check when it is made, if the goals among its first `given` arguments have theirs."""
    row = row_of(key)
    return row.trust is Trust.DIRECT and not row.goals[given:].strip("?")
