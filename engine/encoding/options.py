"""What a parser is given."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

from hornbeam.dsl.analysis.character_classes import PlanOverClasses
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.token_kinds import BYTES, CHARACTER_KINDS, CODES, WORDS, TokenKind
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.records import field, record
from hornbeam.dsl.model.terms import Term

TABLE_KINDS = ("lr0", "slr", "lalr", "clr")


@record(frozen=True)
class Options:
    """Settings that only some strategies look at."""

    table: str = "slr"
    beam: float | None = None
    order: str = "probability"
    max_reductions: int = 20
    threads: int = 1

    def __post_init__(self) -> None:
        if self.order not in ("probability", "frequency") or self.max_reductions < 1:
            raise ValueError("order is 'probability' or 'frequency', and max_reductions is at least 1")
        if not 1 <= self.threads <= 1024:
            raise ValueError(f"threads must be from 1 to 1024, not {self.threads}")
        if self.beam is not None and not self.beam > 0:
            raise ValueError(f"beam must be more than 0, not {self.beam}")
        if self.table not in TABLE_KINDS:
            raise ValueError(f"unknown table {self.table!r}; the kinds are {', '.join(TABLE_KINDS)}")


@record(frozen=True)
class Setup:
    """All that is needed to make a parser. It holds nothing about any sentence."""

    strategy: str
    grammar: Grammar
    start: Term
    tokens: TokenKind = TokenKind(WORDS)
    trust: bool = False
    options: Options = field(default_factory=Options)
    # Makes, for a plan, the way to SWI-Prolog that run/leaves.py describes.
    prolog: Callable[["Setup", Plan], Any] | None = None

    @cached_property
    def chars(self) -> bool:
        """Whether each character of a text is a token."""
        return self.tokens.kind in CHARACTER_KINDS

    @cached_property
    def has_lexer(self) -> bool:
        """Whether a text goes through the grammar's token layer. It does not if the start symbol is below that."""
        return self.grammar.token_layer is not None and not self.chars

    @property
    def reads_codes(self) -> bool:
        return self.tokens.kind in (CODES, BYTES)

    @cached_property
    def plan(self) -> Plan:
        """The one plan that all runners and tools share."""
        return Plan(self.grammar, self.start)

    @cached_property
    def is_specification(self) -> bool:
        # A partial parse has a start term with arguments, and a rule that takes any character.
        return self.grammar.is_specification and type(self.start) is str and not self.has_lexer

    @cached_property
    def chart_plan(self) -> Plan:
        """The plan as the table-driven strategies see it."""
        return (
            PlanOverClasses(self.grammar, self.start, base=self.plan) if self.is_specification else self.plan
        )

    def lazy_prolog(self) -> Callable[[Plan], Any]:
        """The way to SWI-Prolog, made when a goal first needs it. It holds what the grammar has asserted."""

        def make(plan: Plan) -> Any:
            assert self.prolog is not None
            return self.prolog(self, plan)

        return cache(make)
