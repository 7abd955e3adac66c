"""The grammar as this package sees it: relaxed, so that it has no islands, and with goals that never throw."""

from functools import cached_property
from itertools import dropwhile
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.analysis.bindings import Bindings
from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.analysis.relaxation import PushesBack, relaxed
from hornbeam.dsl.analysis.safety import Safety
from hornbeam.dsl.model.grammar import Call, Goal
from hornbeam.dsl.model.terms import Term, renamed
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.forest.strategy import Strategy
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.native.verdicts import GoalThrew, Loops, Unsupported
from hornbeam.engine.run.leaves import Leaves
from hornbeam.engine.strategies.left_corner import LeftCorner

_WANT_OF_BINDINGS = ("instantiation_error", "uninstantiation_error")

if TYPE_CHECKING:
    from hornbeam.engine.assist.stand_ins import StandIns


class Goals(Leaves):
    """A goal that cannot be run, as for want of a binding, is taken to succeed and bind nothing."""

    def __init__(self, rules: Items, setup: Setup, original: Plan) -> None:
        super().__init__(rules, setup.lazy_prolog(), original)
        self._solver.is_muted = True
        self._safety = Safety(original.grammar)
        # What comes after a nonterminal in a rule, if islands have been relaxed.
        self._exposed = {
            daughter
            for production in (rules.plan.productions if original.islands else ())
            for daughter in dropwhile(lambda daughter: type(daughter) is not Call, production.daughters)
        }

    def _may_miss_bindings(self, goal: int) -> bool:
        """Relaxing an island drops what it binds, and a test such as X == a would then fail for no reason."""
        if self._rules.meanings[self._rules.symbol_at(goal)] not in self._exposed:
            return False
        state, term = Bindings(), renamed(self.instance(goal)[1])
        state.taint(term)
        return not self._safety.run(term, state)

    def solve(self, goal: int) -> list[int]:
        if goal not in self._solved and self._may_miss_bindings(goal):
            self._solved[goal] = [self._rules.symbol_at(goal)]
        if goal not in self._solved:
            try:
                self._solved[goal] = super().solve(goal)
            except (GoalThrew, Loops, Unsupported) as trouble:
                is_refusal = type(trouble) is GoalThrew and trouble.kind not in _WANT_OF_BINDINGS
                self._solved[goal] = [] if is_refusal else [self._rules.symbol_at(goal)]
        return self._solved[goal]

    def passed(self, item: int, slot: int) -> list[int]:
        """The items that come of solving the goal that leads into a slot."""
        rules = self._rules
        found = (rules.advance(item, solution, slot) for solution in self.solve(rules.wanted(item, slot)))
        return [after for after in found if after >= 0]


class Sketch:
    """It accepts at least the grammar's sentences. If it `is_exact`, it accepts no others."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.original = setup, setup.plan
        try:
            self.plan = relaxed(self.original)
        except PushesBack as fault:
            rule = outline(fault.args[0])
            raise Unsupported(
                f"{rule} may push back any word, so only whole sentences can be judged"
            ) from None
        self.rules = Items(self.plan, True)
        self.vocabulary = Vocabulary(self.rules, setup.tokens.kind, setup.grammar)
        self.goals = Goals(self.rules, setup, self.original)
        self.is_exact = not self.original.islands and not any(type(m) is Goal for m in self.rules.meanings)

    def strategy(self, algorithm: type[Strategy]) -> Strategy:
        strategy = algorithm(self.rules, self.setup.options)
        strategy.code = self.goals
        return strategy

    @cached_property
    def _left_corner(self) -> Strategy:
        return self.strategy(LeftCorner)

    def forest(self, lattice: Lattice) -> Forest | None:
        return self._left_corner.parse(self.vocabulary.encode([lattice]), False)

    def labels(self, token: Any) -> list[int]:
        """The categories that a word can be read as."""
        return [label for label, _ in self.vocabulary.readings(token)]

    @cached_property
    def _stand_ins(self) -> "StandIns":
        from hornbeam.engine.assist.stand_ins import StandIns

        return StandIns(self.setup)

    def as_tokens(self, words: list[Any]) -> list[Any]:
        """Give back their tokens to the words that have come from `token` and have become plain texts."""
        return list(map(self._stand_ins.for_text, words)) if self.setup.has_lexer else words

    def token(self, term: Term) -> Any:
        """What the user would type for a word."""
        if self.setup.has_lexer and (word := self._stand_ins.for_pattern(term)) is not None:
            return word
        text = self.vocabulary.spell(term)
        return text if self.vocabulary.term_for(text) == term else term
