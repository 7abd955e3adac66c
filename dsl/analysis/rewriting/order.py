"""Whether backtracking gives the solutions of a phrase longest first, as far as one token of lookahead shows.

It does if the next token chooses among the alternatives, the empty one comes last, and no part can go on with a token
that begins the part after it. What stands before a closing token, as a block does before `end`, may come in any order.
"""

from collections.abc import Collection, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Item, Word
from hornbeam.dsl.model.terms import Nonterminal, Struct, Var, constant_key, key_of, nonterminal_key

Tokens = frozenset[Hashable]
_ANY, _END, _TIE = object(), object(), object()
_NONE: Tokens = frozenset()
_ALL: Tokens = frozenset([_ANY])
_MAX_COMPARISONS = 200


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
    """The shapes of the nonterminals are the least solution. Any token may follow one that is `pruned` by a cut."""

    def __init__(self, plan: Plan, pruned: Collection[Nonterminal]) -> None:
        self._plan, self._pruned, keys = plan, pruned, list(plan.grammar.rules_for)
        plan = plan.everything
        self._left_recursive, self._comparisons = plan.backbone.left_recursive, dict[Hashable, Shape]()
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
                bodies = tuple(rule.body for rule in grammar.rules_for[key])
                new = self._choice(bodies) if settles_all else Shape(self._first((Control(";", bodies),)))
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

    @cached_property
    def following(self) -> dict[Nonterminal, Tokens]:
        """The tokens that may come after each nonterminal."""
        found = dict.fromkeys(self.shapes, _NONE) | {self._plan.start_key: frozenset([_END])}
        found |= dict.fromkeys(self._pruned, _ALL)
        stale = dict.fromkeys([*self._plan.callees, *self._pruned])
        while stale:
            key, _ = stale.popitem()
            for rule in self._grammar.rules_for.get(key, ()):
                for callee, tokens in self._followers(rule.body, found[key]):
                    if callee in found and not tokens <= found[callee]:
                        found[callee] |= tokens
                        stale[callee] = None
        return found

    def _followers(self, body: Body, after: Tokens) -> Iterator[tuple[Nonterminal, Tokens]]:
        for item in reversed(body):
            if type(item) is Call:
                yield nonterminal_key(item.term), after
            elif type(item) is Control:
                yield from (found for way in item.ways for found in self._followers(way, after))
            after = self._first((item,)) | (after if self._may_be_empty((item,)) else _NONE)

    def next_tokens(self, key: Nonterminal, body: Body) -> Tokens:
        """Return the tokens with which the end of one of `key`'s rules can go on."""
        return self._first(body) | (self.following[key] if self._may_be_empty(body) else _NONE)

    def is_decided(self, key: Nonterminal) -> bool:
        """Tell whether the next token decides where each transformed rule ends, and to which state it leads.

        Only one way through the states can then be a part of a parse, so their order is of no account.
        """
        by_state: dict[Hashable, list[Body]] = {}
        for rule in self._grammar.rules_for[key]:
            by_state.setdefault(_symbol(rule.body[-1]) if rule.body else None, []).append(rule.body)
        ways = [(Control(";", tuple(b[:-1] for b in same)), *same[0][-1:]) for same in by_state.values()]
        if any(overlap(self.of(way[:1]).extending, self.next_tokens(key, way[1:])) for way in ways):
            return False
        return all(self._are_apart(key, *pair) for pair in combinations(ways, 2))

    def _are_apart(self, key: Nonterminal, earlier: Body, later: Body) -> bool:
        if not overlap(self.next_tokens(key, earlier), self.next_tokens(key, later)):
            return True
        if self._may_be_empty(earlier) or self._may_be_empty(later):
            return False
        compared = self._compared(earlier, later)
        return compared.is_longest_first and not compared.extending

    def _compared(self, earlier: Body, later: Body) -> Shape:
        """Unfold two alternatives that may begin with the same token, until they part or one of them ends."""
        extending, is_ordered, todo = _NONE, True, [(earlier, later)]
        for _ in range(_MAX_COMPARISONS):
            if not todo:
                return Shape(_NONE, extending, is_ordered)
            pair = [tuple(item for item in body if not isinstance(item, Goal)) for body in todo.pop()]
            if all(pair) and _symbol(pair[0][0]) == _symbol(pair[1][0]):
                todo.append((pair[0][1:], pair[1][1:]))
                continue
            firsts, are_empty = [self._first(body) for body in pair], list(map(self._may_be_empty, pair))
            extending = extending.union(*(firsts[1 - at] for at in (0, 1) if are_empty[at]))
            # Two alternatives that may end together are told apart by no token.
            extending |= {_TIE} if all(are_empty) else _NONE
            is_ordered &= not (are_empty[0] and firsts[1])
            if overlap(*firsts):
                sides = [at for at in (0, 1) if type(pair[at][0]) is not Word]
                if not sides:
                    todo.append((pair[0][1:], pair[1][1:]))
                    continue
                at = max(sides, key=lambda at: len(self._first(pair[at][:1])))
                if (ways := self._ways(pair[at][0])) is None:
                    break
                todo += ((w + pair[0][1:], pair[1]) if at == 0 else (pair[0], w + pair[1][1:]) for w in ways)
        rests = (
            self._first((item,)) for pair in (*todo, (earlier, later)) for body in pair for item in body[1:]
        )
        return Shape(_NONE, extending.union(*rests), False)

    def _ways(self, item: Item) -> Sequence[Body] | None:
        if type(item) is Control:
            return [()] if item.name in ("!", "\\+") else item.ways
        if type(item) is not Call or (key := nonterminal_key(item.term)) in self._left_recursive:
            return None
        return [rule.body for rule in self._grammar.rules_for.get(key, ())] or None

    def _first(self, body: Body) -> Tokens:
        first = _NONE
        for item in body:
            if not isinstance(item, Goal):
                ways = self._ways(item) if type(item) is Control else None
                first = first.union(*map(self._first, ways)) if ways else first | self._item(item).first
                if not self._may_be_empty((item,)):
                    break
        return first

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
                    identity = tuple(_identity(body) for body, _ in pair)
                    if (compared := self._comparisons.get(identity)) is None:
                        compared = self._comparisons[identity] = self._compared(pair[0][0], pair[1][0])
                    extending |= compared.extending
                    is_ordered &= compared.is_longest_first
        return Shape(first, extending, is_ordered)


def _identity(body: Body) -> Hashable:
    """It is the same each time that `_joined` makes a body from the same rules."""
    return tuple(
        (item.name, *map(_identity, item.bodies)) if type(item) is Control else item for item in body
    )


def _symbol(item: Item) -> Hashable:
    if type(item) is Word and (key := token_key(item)) is not _ANY:
        return Word, key
    return nonterminal_key(item.term) if type(item) is Call else object()


def _joined(bodies: list[Body]) -> Body:
    shared = 1
    while all(len(b) > shared and _symbol(b[shared]) == _symbol(bodies[0][shared]) for b in bodies):
        shared += 1
    return (*bodies[0][:shared], Control(";", tuple(body[shared:] for body in bodies)))
