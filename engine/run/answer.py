"""An instance of the start term, as text and as Python values."""

import warnings
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, Protocol

from hornbeam.dsl.analysis.token_kinds import TERMS
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.collector import built_without_garbage, collector_paused
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.spans import has_spans
from hornbeam.dsl.model.terms import CONS, Term, Var, args_of, deref, is_a, variables, variant_key
from hornbeam.dsl.model.values import Functions, TooLarge, ValueBuilder
from hornbeam.engine.input.document import Input, Lexemes
from hornbeam.engine.input.location import Location
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.reading.tree import Tree, attach, tree_of_rows

_NOT_BUILT: Any = object()
# From so many tokens on, the collector's visits to a new value would take longer than to build it.
_LONG_INPUT = 20_000


class Unread(Protocol):
    """An answer that is still in the machine's memory."""

    def term(self) -> Term: ...

    def value(self, builder: ValueBuilder) -> Any: ...


class Answer:
    """An instance of the start term. `str` gives it as Prolog prints it, and `end` is how many tokens it covers."""

    __slots__ = (
        "_errors",
        "_grammar",
        "_start",
        "_term",
        "_unread",
        "_value",
        "derivation",
        "end",
        "find_tree",
        "source",
    )

    def __init__(
        self, term: Term | None, grammar: Grammar, start: Term, end: int = 0, unread: Unread | None = None
    ) -> None:
        """The term is None if it is still `unread`."""
        self._term, self._unread, self._grammar, self._start = term, unread, grammar, start
        self._value = _NOT_BUILT
        self.end = end
        self._errors: Sequence[Any] = ()
        # The input that it was read from. The Result sets it.
        self.source: Input | None = None
        # The Result sets `find_tree`. A search that knows which derivation gave the answer sets `derivation`.
        self.find_tree: Callable[[Answer], Tree] | None = None
        self.derivation: Callable[[], Tree] | None = None

    @property
    def errors(self) -> list[Any]:
        """The ParseError of each fault that recovery has skipped, in order. They are worded only now."""
        if type(self._errors) is not list:
            self._errors = list(self._errors)
        return self._errors

    @errors.setter
    def errors(self, errors: Sequence[Any]) -> None:
        self._errors = errors

    @property
    def term(self) -> Term:
        """In Hornbeam's own form, for its own tools."""
        if self._term is None:
            assert self._unread is not None
            self._term = self._unread.term()
        return self._term

    def with_term(self, term: Term) -> "Answer":
        answer = Answer(term, self._grammar, self._start, self.end)
        answer.source, answer.find_tree = self.source, self.find_tree
        return answer

    @property
    def is_fixed(self) -> bool:
        """Whether the start term has no variable, so that every derivation gives this answer."""
        return not variables(self._start)

    def tree(self) -> Tree:
        """Return the tree of a derivation that gives this answer."""
        if self.find_tree is None:
            raise ValueError(
                "this answer has been copied or unpickled, so it has no parse to take a tree from"
            )
        return self.find_tree(self)

    def layout(self) -> list[Tree]:
        """Return a tree for each stretch that a layout rule has taken, in the order of the text."""
        return self._layout(
            self.end, takes_rest=self.source is not None and self.end >= len(self.source.tokens)
        )

    def _layout(self, tokens: int, takes_rest: bool) -> list[Tree]:
        """The layout after the answer's last token belongs to what follows, unless the answer `takes_rest`."""
        source = self.source
        if source is None and self._grammar.token_layer is not None:
            raise ValueError(
                "this answer has been copied or unpickled, so it has no text to take layout from"
            )
        if source is None or source.layer is None:
            return []
        limit = len(source.text) if takes_rest else source.span(0, tokens)[1] - source.origin.offset
        rules, starts, ends = (source.layout[at::3] for at in range(3))
        stretches = Input(
            Lexemes(source.text, (starts, ends)), TERMS, source.text, source.origin, (starts, ends)
        )
        names = [name.rpartition(":")[2] for name, _ in source.layer.layout]
        return [
            attach(tree_of_rows([(rules[at], at, at + 1, 1)], names, stretches.tokens), stretches, self, None)
            for at in range(bisect_right(ends, limit))
        ]

    @property
    def has_arguments(self) -> bool:
        return type(self._start) is not str

    @property
    def value(self) -> Any:
        """As a Python value. It is built once."""
        if self._value is _NOT_BUILT:
            # In a stream, `end` also counts the records before.
            is_long = self.source is not None and min(self.end, len(self.source.tokens)) >= _LONG_INPUT
            with built_without_garbage() if is_long else nullcontext():
                self._value = self.transform({})
        return self._value

    @collector_paused()
    def transform(self, functions: Functions) -> Any:
        """A new value, built from the leaves up. A function under "name/arity" gets that term's arguments."""
        builder = ValueBuilder(functions, limits.VALUE_SIZE)
        try:
            value = builder.of_term(self.term) if self._unread is None else self._unread.value(builder)
        except TooLarge:
            raise LimitReached(f"a value may have at most {limits.VALUE_SIZE:,} parts") from None
        for name, arity, others in builder.near_misses():
            # Another answer may well have a term that the grammar names.
            if (name, arity) not in self._grammar.data_functors:
                found = " and ".join(f"{name}/{other}" for other in others)
                warnings.warn(
                    f'the key "{name}/{arity}" matches nothing; the answer has {found}', stacklevel=3
                )
        return value

    def locate(self, start: int, end: int) -> Location:
        """Return the lines, columns and text of `span(start, end)`. Raises ValueError if that is not in the input."""
        if self.source is None:
            raise ValueError("this answer has no input to locate a span in")
        return self.source.locate(start, end)

    def __getitem__(self, name: str) -> Any:
        """The value of the start term's variable of this name."""
        todo = [(self._start, self.value)]
        while todo:
            pattern, value = todo.pop()
            if type(pattern := deref(pattern)) is Var and pattern.name == name != "_":
                return value
            is_list = is_a(pattern, CONS, 2) and type(value) is list
            parts = (value[0], value[1:]) if is_list else getattr(value, "args", ())
            todo += zip(args_of(pattern), parts, strict=False)
        names = [variable.name for variable in variables(self._start) if variable.name != "_"]
        known = f"it has {', '.join(names)}" if names else 'name them, as in Parser(grammar, start="s(Tree)")'
        raise KeyError(f"the start term has no variable {name!r}; {known}")

    # With __getitem__ alone, Python would take an answer for a sequence.
    __iter__ = None

    def __reduce__(self) -> tuple[Any, ...]:
        source = self.source if self.errors or has_spans(self._grammar) else None
        state = None, {"source": source, "errors": self.errors}
        return Answer, (self.term, self._grammar, self._start, self.end), state

    @collector_paused()
    def __str__(self) -> str:
        is_bracketed = type(self._start) is str and type(self.term) is not str
        return self._grammar.show(self.term) + ("()" if is_bracketed else "")

    def __repr__(self) -> str:
        return f"<Answer {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Answer) and variant_key(self.term) == variant_key(other.term)

    def __hash__(self) -> int:
        return hash(variant_key(self.term))
