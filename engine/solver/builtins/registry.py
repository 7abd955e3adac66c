"""Every built-in that is written in Python, by name and arity.

A built-in is a function of its arguments, which are dereferenced copies. It binds no variable. It returns
whether it succeeds, or a tuple to unify with its arguments (None skips one), or a finite iterator of such
results. It may raise Thrown or NeedsProlog, and so may its iterator.
"""

from hornbeam.engine.solver.builtins import (
    arithmetic,
    characters,
    messages,
    numbers,
    output,
    reading,
    sorting,
    streams,
    substrings,
    terms,
    text,
)
from hornbeam.engine.solver.builtins.arguments import Table

BUILT_INS: Table = (
    arithmetic.BUILT_INS
    | characters.BUILT_INS
    | numbers.BUILT_INS
    | sorting.BUILT_INS
    | substrings.BUILT_INS
    | terms.BUILT_INS
    | text.BUILT_INS
)
# These get a Context before their arguments.
WITH_CONTEXT: Table = (
    arithmetic.WITH_CONTEXT
    | messages.WITH_CONTEXT
    | output.WITH_CONTEXT
    | reading.WITH_CONTEXT
    | streams.WITH_CONTEXT
)
