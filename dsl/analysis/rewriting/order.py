"""Whether backtracking gives the solutions of a phrase longest first, as far as one token of lookahead shows.

It does if the next token chooses among the alternatives, the empty one comes last, and no part can go on with a token
that begins the part after it. What stands before a closing token, as a block does before `end`, may come in any order.
"""

from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Item, Word
from hornbeam.dsl.model.terms import Nonterminal, Struct, Var, constant_key, key_of, nonterminal_key

Tokens = frozenset[Hashable]
_ANY = object()
_NONE: Tokens = frozenset()
_ALL: Tokens = frozenset([_ANY])


class Shape(NamedTuple):
    """The tokens that may begin a phrase, and those by which a longer solution may go on from a shorter one."""

    first: Tokens = _NONE
    extending: Tokens = _NONE
    is_longest_first: bool = True


def overlap(left: Tokens, right: Tokens) -> bool:
    return bool(left and right) and (_ANY in left or _ANY in right or not left.isdisjoint(right))


def token_key(word: Word) -> Hashable:
    term = word.term
    return _ANY if type(term) is Var else key_of(term) if type(term) is Struct else constant_key(term)


class Order:
    """The shapes of the given nonterminals, which must include all that they call, are the least solution."""

    def __init__(self, plan: Plan, keys: list[Nonterminal]) -> None:
        grammar, self._may_be_empty = plan.grammar, plan.backbone.may_be_empty
        self._grammar, self.shapes = grammar, dict.fromkeys(keys, Shape())
        callers: dict[Nonterminal, list[Nonterminal]] = {key: [] for key in keys}
        for key in keys:
            for callee in plan.callees[key]:
                callers.get(callee, []).append(key)
        # The first tokens are settled before the rest, which could not take back what it had concluded from too few.
        for settles_all in (False, True):
            stale = dict.fromkeys(keys)
            while stale:
                old = self.shapes[key := stale.popitem()[0]]
                new = self._choice([rule.body for rule in grammar.rules_for[key]])
                is_sorted = key in plan.backbone.left_recursive and key in grammar.longest
                is_ordered = is_sorted or (new.is_longest_first and key not in plan.backbone.left_recursive)
                new = Shape(old.first | new.first, old.extending | new.extending, old[2] and is_ordered)
                if (new := new if settles_all else Shape(new.first)) != old:
                    self.shapes[key] = new
                    stale.update(dict.fromkeys(callers[key]))

    def of(self, body: Body) -> Shape:
        first, extending, is_ordered, is_empty = _NONE, _NONE, True, True
        for item in body:
            if isinstance(item, Goal) or (type(item) is Control and item.name in ("!", "\\+")):
                continue
            shape, is_optional = self._item(item), self._may_be_empty((item,))
            first |= shape.first if is_empty else _NONE
            is_empty &= is_optional
            competes = overlap(extending, shape.first)
            if competes or is_optional:
                extending |= shape.extending
                is_ordered &= shape.is_longest_first and not competes
            else:
                extending, is_ordered = shape.extending, shape.is_longest_first
        return Shape(first, extending, is_ordered)

    def _item(self, item: Item) -> Shape:
        if type(item) is Word:
            return Shape(frozenset([token_key(item)]))
        if type(item) is Control:
            return self._choice(item.ways)
        if type(item) is Call and (key := nonterminal_key(item.term)) in self.shapes:
            return self.shapes[key]
        return Shape(_ALL, _ALL, False)

    def _choice(self, bodies: Sequence[Body]) -> Shape:
        """Alternatives that begin with the same item are compared after it."""
        alike: dict[Hashable, list[Body]] = {}
        for body in bodies:
            body = tuple(item for item in body if not isinstance(item, Goal))
            alike.setdefault(_symbol(body[0]) if body else object(), []).append(body)
        branches = [same[0] if len(same) == 1 else _joined(same) for same in alike.values()]
        shapes = list(map(self.of, branches))
        first = _NONE.union(*(shape.first for shape in shapes))
        extending = _NONE.union(*(shape.extending for shape in shapes))
        is_ordered = all(shape.is_longest_first for shape in shapes)
        if any(map(self._may_be_empty, bodies)):
            extending |= first
            is_ordered &= not any(map(self._may_be_empty, bodies[:-1]))
        if _ANY in first or len(first) < sum(len(shape.first) for shape in shapes):
            for pair in combinations(zip(branches, shapes, strict=True), 2):
                if overlap(pair[0][1].first, pair[1][1].first):
                    later = (self.of((item,)).first for body, _ in pair for item in body[1:])
                    extending, is_ordered = extending.union(*later), False
        return Shape(first, extending, is_ordered)


def _symbol(item: Item) -> Hashable:
    if type(item) is Word and (key := token_key(item)) is not _ANY:
        return Word, key
    return nonterminal_key(item.term) if type(item) is Call else object()


def _joined(bodies: list[Body]) -> Body:
    shared = 1
    while all(len(b) > shared and _symbol(b[shared]) == _symbol(bodies[0][shared]) for b in bodies):
        shared += 1
    return (*bodies[0][:shared], Control(";", tuple(body[shared:] for body in bodies)))
