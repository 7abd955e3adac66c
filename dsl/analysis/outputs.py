"""Tree-building arguments: the positions that only carry output.

A position is an output if every call has a variable there that appears nowhere else in its rule,
except in outputs of the head. Unifying it can then never fail, nor make anything else fail. Left in
the categories, such arguments would make every derivation distinct and a table exponential.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from hornbeam.dsl.analysis.productions import Production
from hornbeam.dsl.model.grammar import Call
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Var,
    args_of,
    is_a,
    nonterminal_key,
    occurrences,
)

Outputs = dict[Nonterminal, set[int]]


def find_outputs(productions: Iterable[Production]) -> Outputs:
    """The greatest solution: suppose that every position is an output, and strike out those that are not."""
    by_key: dict[Nonterminal, list[Production]] = {}
    for production in productions:
        by_key.setdefault(production.key, []).append(production)
    outputs = {key: set(range(key[1])) for key in by_key if key[1]}
    stale = dict.fromkeys(by_key if outputs else ())
    while stale:
        key, _ = stale.popitem()
        for production in by_key[key]:
            for callee, position in list(_inputs(production, outputs)):
                outputs[callee].discard(position)
                stale[callee] = None
    return {key: positions for key, positions in outputs.items() if positions}


def tests_span(production: Production, outputs: Outputs) -> bool:
    """Whether the parse needs one of a production's spans, which therefore cannot wait until an answer is read."""
    if not production.spans:
        return False
    parts = [
        part for _, span in production.spans for part in (span.args if is_a(span, "span", 2) else (span,))
    ]
    uses = _uses(production, outputs)
    # A hidden production does not know where its rule began.
    return production.hidden or any(type(part) is not Var or uses[part] > 1 for part in parts)


def _uses(production: Production, outputs: Outputs) -> Counter[Var]:
    """Count the occurrences of each variable, but for those in the outputs of the head."""
    own = outputs.get(production.key, ())
    kept = [arg for at, arg in enumerate(args_of(production.head)) if at not in own]
    daughters = (daughter.term for daughter in production.daughters)
    return Counter(occurrences(*kept, *daughters, *(span for _, span in production.spans)))


def _inputs(production: Production, outputs: Outputs) -> Iterator[tuple[Nonterminal, int]]:
    """The supposed outputs of the daughters that this production shows to be none."""
    calls = [d.term for d in production.daughters if type(d) is Call and type(d.term) is Struct]
    calls = [term for term in calls if outputs.get(nonterminal_key(term))]
    if not calls:
        return
    uses = _uses(production, outputs)
    for term in calls:
        for position in outputs[nonterminal_key(term)]:
            if type(arg := term.args[position]) is not Var or uses[arg] > 1:
                yield nonterminal_key(term), position
