"""Splits a grammar at its token layer, whatever its notation.

The listed nonterminals, and what they call, keep their rules and read characters. The other rules become an ordinary
DCG over tokens. Where both sides call a nonterminal and it reads differently above, the upper side gets a copy.
"""

from collections.abc import Callable, Iterable, Iterator

from hornbeam.dsl.model.bodies import BadBody, body_term, read_body
from hornbeam.dsl.model.character_sets import MAX_CODE
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Body, Call, Control, Dynamic, Goal, Grammar, Item, Rule, Word, items_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    general,
    is_callable,
    key_of,
    nonterminal_key,
    nonterminal_of,
    predicate_of,
)
from hornbeam.dsl.model.token_layer import TokenLayer

# For each argument that a nonterminal calls, by its position, the number of arguments that the call adds.
_Called = dict[int, int]
# These reach their bodies through findall/3, which hides the calls.
_FOREACH: dict[Nonterminal, _Called] = {
    Nonterminal(("foreach", 2)): {1: 0},
    Nonterminal(("foreach", 3)): {1: 0, 2: 0},
}


def split_at_tokens(grammar: Grammar, layer: TokenLayer, literals: Iterable[str] = ()) -> None:
    """Rewrite the rules above the tokens, and set `grammar.token_layer`. The grammar must still be loading.

    A literal is a Word with an atom or a string, or a run of characters in which each but the first `continues`.
    `literals` are further ones, which no rule names.
    """
    for key in (*layer.tokens, *layer.layout):
        if key not in grammar.rules_for and not grammar.is_handwritten(key):
            raise grammar.error(layer.place, f"{grammar.indicator(key)} has no rule")
        if key in layer.tokens and key in layer.layout:
            raise grammar.error(layer.place, f"{grammar.indicator(key)} is listed as a token and as layout")
    _Splitter(grammar, layer, literals).split()


def character_side(grammar: Grammar, roots: Iterable[Nonterminal]) -> list[Nonterminal]:
    """Return the roots, and each nonterminal that they reach through rules, goals or arguments that are called."""
    called = _called_arguments(grammar)

    def successors(key: Predicate) -> Iterator[Predicate]:
        for clause in grammar.clauses.get(key, ()):
            yield from filter(None, calls(clause.body))
        for rule in grammar.rules_for.get(nonterminal_of(key), ()):
            yield from filter(None, calls(rule.body))
            yield from map(predicate_of, _callees(rule.body, called))

    roots = list(roots)
    found = map(nonterminal_of, reachable(map(predicate_of, roots), successors))
    return [key for key in found if key in grammar.rules_for or key in roots]


class _Splitter:
    """Reads the upper rules twice: first to find the literals and the copies, and then to rewrite them."""

    def __init__(self, grammar: Grammar, layer: TokenLayer, literals: Iterable[str]) -> None:
        self._grammar, self._layer, self._called = grammar, layer, _called_arguments(grammar)
        self._literals = dict.fromkeys(filter(None, literals))
        self._copies: dict[Nonterminal, str] = {}
        self._readers: dict[Nonterminal, Rule] = {}
        # Whether the rule in hand has something that reads differently above the tokens.
        self._differs = False

    def split(self) -> None:
        grammar, layer = self._grammar, self._layer
        below = character_side(grammar, (*layer.tokens, *layer.layout))
        # What a goal parses with phrase/2 is some other list than the tokens.
        goals = tuple(item for item in grammar.items if type(item) is Goal)
        aside = character_side(grammar, map(nonterminal_of, filter(None, calls(goals))))
        kept = {*below, *aside, *filter(grammar.is_built_in, grammar.rules_for)}
        roots = [key for key in grammar.rules_for if key not in kept]
        if grammar.start is not None and (start := nonterminal_key(grammar.start)) not in below:
            roots.append(start)
            kept.discard(start)
        above = reachable(roots, self._upper_callees)
        shared = [key for key in above if key in kept]
        while fresh := [key for key in shared if key not in self._copies and self._reads_differently(key)]:
            self._copies |= {key: f"{key[0]} of tokens" for key in fresh}
        for key in above:
            self._reads_differently(key)
        self._layer = layer._replace(literals=tuple(self._literals), character_rules=tuple(below))
        self._readers.clear()
        rules = [rule if rule.key in kept else self._rule(rule) for rule in grammar.rules]
        for key, name in self._copies.items():
            rules += map(self._rule, grammar.rules_for[key])
            grammar.labels[Nonterminal((name, key[1]))] = grammar.labels.get(key, key[0])
        grammar.labels |= dict.fromkeys(rule.key for rule in self._readers.values())
        grammar.replace_rules([*rules, *self._readers.values()])
        grammar.token_layer = self._layer

    def _upper_callees(self, key: Nonterminal) -> Iterator[Nonterminal]:
        for rule in self._grammar.rules_for.get(key, ()):
            yield from (each for each in _callees(rule.body, self._called) if each not in self._layer.tokens)

    def _reads_differently(self, key: Nonterminal) -> bool:
        self._differs = False
        for rule in self._grammar.rules_for.get(key, ()):
            self._rule(rule)
        return self._differs

    def _rule(self, rule: Rule) -> Rule:
        pushed = tuple(Word(term, at > 0) for at, term in enumerate(rule.pushback))
        return replace(
            rule,
            head=callable_term(self._copies.get(rule.key, rule.key[0]), args_of(rule.head)),
            body=self._body(rule.body),
            pushback=tuple(item.term for item in self._body(pushed) if type(item) is Word),
        )

    def _body(self, body: Body) -> Body:
        return tuple(map(self._item, self._joined(body)))

    def _joined(self, body: Body) -> list[Item]:
        """Make one string of each run of characters that were written together."""
        items: list[Item] = []
        run: list[str] = []
        for item in (*body, None):
            character = self._character(item.term) if type(item) is Word else None
            if run and not (character and type(item) is Word and item.continues):
                items.append(Word(String("".join(run))))
                run = []
            if character:
                run.append(character)
            elif item is not None:
                items.append(item)
        return items

    def _character(self, term: Term) -> str | None:
        if type(term) is int and 0 <= term <= MAX_CODE:
            return chr(term)
        is_char = self._grammar.double_quotes == "chars" and type(term) is str and len(term) == 1
        return str(term) if is_char else None

    def _item(self, item: Item) -> Item:
        if type(item) is Control:
            return Control(item.name, tuple(map(self._body, item.bodies)))
        if type(item) is Word:
            self._differs |= type(item.term) is String
            text = item.term.text if type(item.term) is String else item.term
            if type(text) is str and text:
                self._literals[text] = None
            return Word(text)
        if type(item) is Call and nonterminal_key(item.term) in self._layer.tokens:
            self._differs = True
            return Word(self._layer.token_for(item.term))
        if type(item) is Call:
            return Call(self._closure(item.term, 0))
        if type(item) is Dynamic:
            return Dynamic(self._argument(item.term, 0))
        return item

    def _argument(self, term: Term, extra: int) -> Term:
        return _map_called(term, extra, self._body, self._closure)

    def _closure(self, term: Term, extra: int) -> Term:
        name, arity = key_of(term)
        key, args = Nonterminal((name, arity + extra)), args_of(term)
        if key in self._layer.tokens:
            name = self._reader(key)
        name, called = self._copies.get(key, name), self._called.get(key, {})
        self._differs |= name != key[0]
        return callable_term(
            name, [self._argument(arg, called[at]) if at in called else arg for at, arg in enumerate(args)]
        )

    def _reader(self, key: Nonterminal) -> str:
        """Return the name of a nonterminal that reads one token of a rule, for a closure to call."""
        name, call = f"{key[0]} token", general(key)
        head, word = callable_term(name, args_of(call)), Word(self._layer.token_for(call))
        self._readers[key] = Rule(head, (word,), self._layer.place, is_generated=True)
        return name


def _map_called(
    term: Term, extra: int, of_body: Callable[[Body], Body], of_closure: Callable[[Term, int], Term]
) -> Term:
    """Rebuild a body, or a closure that gets `extra` more arguments, that is written as a term."""
    if type(term) is Struct and term.name == "call" and term.args:
        closure, *args = term.args
        return Struct("call", _map_called(closure, extra + len(args), of_body, of_closure), *args)
    if extra:
        return of_closure(term, extra) if is_callable(term) else term
    try:
        return term if type(term) is Var else body_term(of_body(read_body(term)), keeps_lists=True)
    except BadBody:
        return term


def _invoked(body: Body, called: dict[Nonterminal, _Called]) -> Iterator[tuple[Term, int]]:
    """Yield each nonterminal, closure or variable that a body calls, with the number of arguments that it will get."""

    def within(term: Term, extra: int) -> Iterator[tuple[Term, int]]:
        if type(term) is Struct and term.name == "call" and term.args:
            yield from within(term.args[0], extra + len(term.args) - 1)
        elif type(term) is Var or (extra and is_callable(term)):
            yield from closure(term, extra)
        elif not extra:
            try:
                yield from _invoked(read_body(term), called)
            except BadBody:
                return

    def closure(term: Term, extra: int) -> Iterator[tuple[Term, int]]:
        yield term, extra
        if args := args_of(term):
            marks = called.get(Nonterminal((key_of(term)[0], len(args) + extra)), {})
            for at in marks.keys() & range(len(args)):
                yield from within(args[at], marks[at])

    for item in items_of(body):
        if isinstance(item, Call | Dynamic):
            yield from (closure if type(item) is Call else within)(item.term, 0)


def _callees(body: Body, called: dict[Nonterminal, _Called]) -> Iterator[Nonterminal]:
    for term, extra in _invoked(body, called):
        if type(term) is not Var:
            yield Nonterminal((key_of(term)[0], len(args_of(term)) + extra))


def _called_arguments(grammar: Grammar) -> dict[Nonterminal, _Called]:
    """Find the arguments that each nonterminal calls or hands on to be called, so that none needs declaring."""
    called = {key: dict(marks) for key, marks in _FOREACH.items() if grammar.is_built_in(key)}
    rules, has_grown = [rule for rule in grammar.rules if type(rule.head) is Struct], True
    while has_grown:
        has_grown = False
        for rule in rules:
            positions = {arg: at for at, arg in enumerate(args_of(rule.head)) if type(arg) is Var}
            for term, extra in list(_invoked(rule.body, called)):
                if (
                    type(term) is Var
                    and term in positions
                    and positions[term] not in called.get(rule.key, ())
                ):
                    called.setdefault(rule.key, {})[positions[term]] = extra
                    has_grown = True
    return called
