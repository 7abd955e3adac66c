"""SWI-Prolog's dicts. Tag{K:V, ...} is the term '$dict'(Tag, [K-V, ...]), with the pairs in the order of their keys.

So two dicts unify as they do in SWI-Prolog, and every strategy can carry one without knowing what it is.
"""

from collections.abc import Iterable

from hornbeam.dsl.model.terms import NIL, Struct, Term, is_a, list_parts, make_list

DICT = "$dict"
# Dict.Function is read as a term of this name.
DOT = "$dot"


def make_dict(tag: Term, pairs: Iterable[tuple[Term, Term]]) -> Term:
    """Raises TypeError unless each key is an atom or an integer."""
    listed = list(pairs)
    for key, _ in listed:
        if type(key) not in (str, int):
            raise TypeError(f"the key of a dict is an atom or an integer, not {key!r}")
    listed.sort(key=lambda pair: (type(pair[0]) is str, pair[0]))
    return Struct(DICT, tag, make_list(Struct("-", *pair) for pair in listed))


def dict_items(term: Term) -> list[tuple[Term, Term]] | None:
    """None for any term but a dict."""
    if not is_a(term, DICT, 2):
        return None
    pairs, tail = list_parts(term.args[1])
    return keyed(pairs, "-") if tail is NIL else None


def keyed(pairs: list[Term], operator: str) -> list[tuple[Term, Term]] | None:
    """Split each term at the operator. Return None unless each has an atom or an integer on its left."""
    items = [(p.args[0], p.args[1]) for p in pairs if is_a(p, operator, 2) and type(p.args[0]) in (str, int)]
    return items if len(items) == len(pairs) else None
