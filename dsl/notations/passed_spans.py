"""span//1 within a body that a rule passes as an argument. It means the span of the rule in whose text it stands.

    item(At) --> "(", optional((name, span(At)), []).

becomes

    item(At) --> "(", span(Before), 'words here'(Words), optional((name, 'span since'(Before, Words, At)), []).

Only an argument that the callee runs as a body is changed, since span(X) may be data elsewhere.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import goals_in, map_goal, unqualified
from hornbeam.dsl.model.grammar import Body, Call, Clause, Control, Dynamic, Goal, Item, Rule, items_of
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.spans import SPAN, SPAN_HERE, SPAN_SINCE
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    deref,
    is_a,
    is_callable,
    key_of,
    nonterminal_of,
    subterms,
)
from hornbeam.dsl.notations.modules import defined_by
from hornbeam.dsl.syntax.reader import Reader

_WORDS_HERE = "words here"
SUPPORT = (Nonterminal((_WORDS_HERE, 1)), Nonterminal((SPAN_SINCE, 3)))
# If the rule had read nothing before the call, its span begins with the first token of the call.
_SUPPORT_TEXT = """
'words here'(Words, Words, Words) :- true.
'span since'(span(Start, End), Words, Span, Rest, Rest) :-
    'span between'(Words, 0, Rest, span(First, Last)),
    ( Start < End -> Span = span(Start, Last) ; Span = span(First, Last) ).
"""
_CONTROL = {(",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1)}
_PHRASES = {("phrase", 2), ("phrase", 3), ("call_dcg", 3)}

# By a nonterminal's name and arity, the arguments that it runs. Each has the number of arguments that it is given.
_Positions = dict[tuple[str, int], dict[int, int]]
# A block calls these in its program, where their rules cannot be seen.
_HIGH_ORDER: _Positions = {
    ("sequence", 2): {0: 1},
    ("sequence", 3): {0: 1, 1: 0},
    ("sequence", 5): {0: 0, 1: 1, 2: 0, 3: 0},
    ("optional", 2): {0: 0, 1: 0},
    ("foreach", 2): {1: 0},
    ("foreach", 3): {1: 0, 2: 0},
}


def with_passed_spans(entries: list[Rule | Clause], library: Place) -> list[Rule | Clause]:
    """Rewrite the linked rules of a grammar that has no span//1 of its own. `library` is the place for new clauses."""
    passing = {entry for entry in entries if isinstance(entry, Rule) and _may_pass_span(entry)}
    if not passing:
        return entries
    rewriter = _Rewriter(_body_positions(entries))
    rewritten = [
        replace(entry, body=rewriter.body(entry.body))
        if isinstance(entry, Rule) and entry in passing
        else entry
        for entry in entries
    ]
    if rewriter.needs_support:
        for term, _ in Reader(Source(_SUPPORT_TEXT), STANDARD):
            rewritten.append(Clause(args_of(term)[0], args_of(term)[1], library))
    return rewritten


def _may_pass_span(rule: Rule) -> bool:
    terms = (item.term for item in items_of(rule.body) if isinstance(item, Call | Dynamic | Goal))
    return any(part == SPAN[0] or is_a(part, SPAN[0], 1) for term in terms for part in subterms(term))


def _body_positions(entries: list[Rule | Clause]) -> _Positions:
    positions: _Positions = {("phrase", 1): {0: 0}, ("call_dcg", 1): {0: 0}}
    defined = {nonterminal_of(defined_by(entry)) for entry in entries}
    positions |= {key: run for key, run in _HIGH_ORDER.items() if key not in defined}
    callers = [(entry, list(_bodies_in(entry))) for entry in entries if type(entry.head) is Struct]
    is_growing = True
    while is_growing:
        is_growing = False
        for entry, bodies in callers:
            run = {part: extra for body in bodies for part, extra in _variables_run(body, 0, positions)}
            key = nonterminal_of(defined_by(entry))
            for at, arg in enumerate(args_of(entry.head)):
                if type(arg) is Var and arg in run and at not in positions.get(key, ()):
                    positions.setdefault(key, {})[at] = run[arg]
                    is_growing = True
    return positions


def _bodies_in(entry: Rule | Clause) -> Iterable[Term]:
    if isinstance(entry, Rule):
        return (item.term for item in items_of(entry.body) if isinstance(item, Call | Dynamic))
    return (
        args_of(goal)[0] for key, goal in goals_in(entry.body, _PHRASES) if key in _PHRASES and args_of(goal)
    )


def _run_arguments(body: Term, extra: int, positions: _Positions) -> dict[int, int]:
    name, arity = key_of(body)
    if (name, arity) in _CONTROL:
        return dict.fromkeys(range(arity), 0)
    if (name, arity) == (":", 2):
        return {1: extra}
    return {0: arity - 1 + extra} if name == "call" else positions.get((name, arity + extra), {})


def _variables_run(body: Term, extra: int, positions: _Positions) -> Iterator[tuple[Var, int]]:
    body = deref(body)
    if type(body) is Var:
        yield body, extra
    elif type(body) is Struct:
        for at, more in _run_arguments(body, extra, positions).items():
            if at < len(body.args):
                yield from _variables_run(body.args[at], more, positions)


class _Rewriter:
    def __init__(self, positions: _Positions) -> None:
        self._positions = positions
        self.needs_support = False

    def body(self, body: Body) -> Body:
        return tuple(new for item in body for new in self._items(item))

    def _items(self, item: Item) -> Body:
        if isinstance(item, Control):
            return (replace(item, bodies=tuple(map(self.body, item.bodies))),)
        if not isinstance(item, Call | Dynamic | Goal):
            return (item,)
        before, words = Var("Before"), Var("Words")
        marks: Body = ()
        if type(item) is Goal:
            term = self._goal(item.term, before)
        else:
            term = self._replaced(item.term, 0, Struct(SPAN_SINCE, before, words))
            marks = (Call(Struct(_WORDS_HERE, words)),)
        if not any(part is before for part in subterms(term)):
            return (item,)
        self.needs_support |= bool(marks)
        return (Goal(Struct(SPAN_HERE, before)), *marks, type(item)(term))

    def _goal(self, goal: Term, before: Var) -> Term:
        """A goal reads nothing of its rule's input, so a span within it is that of what stands before it."""

        def visit(term: Term, extra: int) -> Term:
            if extra or not is_callable(term) or key_of(term) not in _PHRASES:
                return term
            body, *lists = args_of(term)
            return Struct(key_of(term)[0], self._replaced(body, 0, before), *lists)

        return map_goal(goal, visit, 0, _PHRASES)

    def _replaced(self, body: Term, extra: int, span: Struct | Var) -> Term:
        """`span` is the closure that takes the place of span//1, or else the span itself."""
        body = deref(body)
        if not is_callable(body):
            return body
        name, arity = key_of(unqualified(body))
        if (name, arity + extra) == (SPAN[0], 1):
            args = args_of(unqualified(body))
            if isinstance(span, Struct):
                return Struct(span.name, *span.args, *args)
            return Struct("{}", Struct("=", span, *args)) if args else body
        run = _run_arguments(body, extra, self._positions)
        parts = (
            self._replaced(arg, run[at], span) if at in run else arg for at, arg in enumerate(args_of(body))
        )
        return callable_term(key_of(body)[0], parts) if run else body
