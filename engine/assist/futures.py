"""What words that have not come yet could make of an item, given the arguments.

Whether a unification grammar derives anything is undecidable, so the answer errs on the side of yes: terms are cut
off at a depth, after Shieber, and a goal that is no table of facts is taken to succeed.
"""

from collections.abc import Iterator

from hornbeam.dsl.model.terms import Struct, Term, Var, compound
from hornbeam.engine.assist.sketch import Sketch

# Each depth is tried until it has taken so many steps. At the last, only the names are left.
_DEPTHS = (8, 2, 0)
_MAX_STEPS = 300_000


class Futures:
    """By item, the categories that it could end as. Each answer is worked out once."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch, self._rules = sketch, sketch.rules
        self._cut: dict[tuple[int, int], int] = {}
        self._endings: dict[int, list[int]] = {}
        # By nonterminal, its categories that some words can be. The slots that some words lead into.
        self.derivable: dict[int, dict[int, None]] = {}
        self.reached: set[int] = set()
        self._depth = next(depth for depth in _DEPTHS if self._derive_all(depth))

    def _derive_all(self, depth: int) -> bool:
        rules = self._rules
        self.derivable = {symbol: {} for symbol in range(rules.any_word)}
        waiting: dict[int, list[tuple[int, int]]] = {symbol: [] for symbol in self.derivable}
        todo = [root for symbol in self.derivable for root in rules.roots_of(symbol)]
        seen, steps = set(), 0
        while todo and (max(steps, len(todo)) < _MAX_STEPS or not depth):
            item, steps = todo.pop(), steps + 1
            if item < 0 or item in seen:
                continue
            rules.clock.check()
            seen.add(item)
            for symbol, slot in rules.edges_from(rules.slot_of(item)):
                waiting.get(symbol, []).append((item, slot))
                todo += self._over(item, symbol, slot)
            for category in rules.built_by(item):
                # Cutting a term costs as much as it has parts.
                steps += rules.size_of(category) * ((category, depth) not in self._cut)
                symbol, category = rules.symbol_at(category), self.cut(category, depth)
                if category not in self.derivable[symbol]:
                    self.derivable[symbol][category] = None
                    todo += [rules.advance(other, category, slot) for other, slot in waiting[symbol]]
        self.reached = set(map(rules.slot_of, seen))
        return not todo

    def _over(self, item: int, symbol: int, slot: int) -> Iterator[int]:
        rules, sketch = self._rules, self._sketch
        if rules.is_goal(symbol) and sketch.plan.grammar.is_table(rules.meanings[symbol].term):
            return iter(set(sketch.goals.passed(item, slot)))
        return (rules.advance(item, category, slot) for category in self.derivable.get(symbol, (symbol,)))

    def endings(self, item: int) -> list[int]:
        """The categories that an item may come to build."""
        if item not in self._endings:
            rules, todo, seen = self._rules, [item], {item, -1}
            for current in todo:
                rules.clock.check()
                for symbol, slot in rules.edges_from(rules.slot_of(current)):
                    fresh = set(self._over(current, symbol, slot)) - seen
                    seen |= fresh
                    todo += fresh
            self._endings[item] = list(
                {self.cut(built) for current in todo for built in rules.built_by(current)}
            )
        return self._endings[item]

    def cut(self, category: int, depth: int | None = None) -> int:
        depth = max(self._depth, _DEPTHS[1]) if depth is None else depth
        if (category, depth) not in self._cut:
            rules = self._rules
            symbol = rules.symbol_at(category)
            is_bare = depth == 0 or category == symbol
            found = (
                symbol if is_bare else rules.category_for(symbol, restricted(rules.term_of(category), depth))
            )
            self._cut[category, depth] = found
        return self._cut[category, depth]


def restricted(term: Term, depth: int) -> Term:
    """With variables in place of whatever is more than `depth` arguments down."""
    if type(term) is not Struct:
        return term
    return compound(term.name, tuple(restricted(arg, depth - 1) if depth else Var() for arg in term.args))
