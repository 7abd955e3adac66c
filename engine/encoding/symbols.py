"""Symbols and categories as integers.

A symbol is a name such as np; a category is an instance such as np(sg,_). Category k is symbol k at
its most general, so in a plain grammar the two are the same. Nonterminals have the lowest numbers.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from cython.cimports.hornbeam.engine.native.declarations import (
    ANY_WORD,
    END_OF_INPUT,
    GOAL,
    ISLAND,
    NONE,
    NONTERMINAL,
    WORD,
    Category,
    IntMap,
    Range,
    Step,
    Symbol,
    vector,
)

from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.analysis.productions import Daughter
from hornbeam.dsl.model.grammar import Call, Goal
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    constant_key,
    general,
    nonterminal_key,
    variables,
)
from hornbeam.engine.encoding.patterns import Passage, category_of, goal_pattern, with_outputs, word_pattern
from hornbeam.engine.encoding.unifier import Unifier
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.locks import new_lock

# For the modules that are not compiled, which cannot see the constants of declarations.pxd.
SymbolKind = SimpleNamespace(WORD=WORD, ANY_WORD=ANY_WORD, GOAL=GOAL, ISLAND=ISLAND)
END_SYMBOL = END_OF_INPUT


class Symbols:
    """The symbols and categories of a grammar.

    The nonterminals and islands are the symbols below `any_word`, and 0 is the added start symbol. The
    symbols are fixed before parsing; categories are added as they are met.
    """

    symbols: vector[Symbol]
    categories: vector[Category]
    category_ids: IntMap
    steps: vector[Step]
    has_islands: bool
    has_wildcards: bool
    # Inline methods, in the .pxd file.
    arity_of: Callable[[int], int]

    def __init__(self, plan: Plan, nonterminals: list[Nonterminal]) -> None:
        self.plan = plan
        self.lock = new_lock()
        self.clock = Clock()
        self.term_table = Unifier(self.clock)
        # By symbol: a nonterminal's key, a word, or a goal.
        self.meanings: list[Any] = []
        self.nonterminals: dict[Nonterminal, int] = {}
        self.words: dict[Any, int] = {}
        self.daughter_symbols: dict[Daughter, int] = {}
        outputs, islands = plan.outputs, plan.islands
        for key in nonterminals:
            term = category_of(general(key), outputs)
            self.nonterminals[key] = self.add_symbol(ISLAND if key in islands else NONTERMINAL, key, term)
            self.symbols.back().cyclic = type(term) is Struct and key in plan.cyclic
            self.has_islands |= key in islands
        self.any_word = self.add_symbol(ANY_WORD, None, word_pattern(Var()))
        self.any_goal = self.add_symbol(GOAL, None, goal_pattern("true"))

    def add_symbol(self, kind: int, meaning: Any, general: Term) -> int:
        """Every symbol must be added before any category."""
        symbol = self.symbols.size()
        self.symbols.push_back(Symbol(kind, kind in (GOAL, ISLAND), False, Range(0, 0), Range(0, 0)))
        self.meanings.append(meaning)
        return self.category_for(symbol, general)

    def symbols_for(self, daughters: tuple[Daughter, ...]) -> list[int]:
        known, symbols = self.daughter_symbols, []
        for daughter in daughters:
            symbol = known.get(daughter)
            if symbol is None:
                symbol = self.symbol_for(daughter)
                # A goal is a new symbol wherever it stands.
                if type(daughter) is not Goal:
                    known[daughter] = symbol
            symbols.append(symbol)
        return symbols

    def nonterminal_for(self, term: Term) -> int:
        return self.nonterminals[nonterminal_key(term)]

    def symbol_for(self, daughter: Daughter) -> int:
        term = daughter.term
        if type(daughter) is Call:
            return self.nonterminal_for(term)
        if type(daughter) is Goal:
            return self.add_symbol(GOAL, daughter, goal_pattern(term))
        layer = self.plan.grammar.token_layer
        if type(term) is Struct and layer is not None and (key := layer.rule_of(term)):
            # All tokens of one rule are one terminal, so lookahead and LR tables tell the rules apart.
            if key not in self.words:
                self.words[key] = self.add_symbol(WORD, general(key), word_pattern(general(key)))
            return self.words[key]
        if type(term) is Var or type(term) is Struct:
            self.has_wildcards = True
            return self.any_word
        if constant_key(term) not in self.words:
            self.words[constant_key(term)] = self.add_symbol(WORD, term, word_pattern(term))
        return self.words[constant_key(term)]

    def category(self, symbol: int, term: int) -> int:
        category = self.category_ids.get(symbol, term, 0)
        if category == NONE:
            category = self.categories.size()
            self.categories.push_back(Category(symbol, term))
            self.category_ids.put(symbol, term, 0, category)
        return category

    def category_for(self, symbol: int, term: Term) -> int:
        return self.category(symbol, self.term_table.encode(term))

    def new_category(self, symbol: int, term: Term) -> int:
        """A category that is distinct from any other, even from one with the same term."""
        self.categories.push_back(Category(symbol, self.term_table.encode(term)))
        return self.categories.size() - 1

    def kind_of(self, category: int) -> int:
        return self.symbols[self.categories[category].symbol].kind

    def symbol_at(self, category: int) -> int:
        return self.categories[category].symbol

    def term_of(self, category: int) -> Term:
        return self.term_table.decode(self.categories[category].term)

    def instance(self, category: int) -> Term:
        """A category's term, with variables where its outputs were left out."""
        term, symbol = self.term_of(category), self.symbol_at(category)
        return (
            with_outputs(term, self.meanings[symbol], self.plan.outputs) if symbol < self.any_word else term
        )

    def size_of(self, category: int) -> int:
        return self.term_table.terms[self.categories[category].term].size

    def word_category(self, word: Term) -> int:
        """A word as a terminal with a variable sees it."""
        return self.category_for(self.any_word, word_pattern(word))

    def token_category(self, symbol: int, word: Term) -> int:
        """A word as the terminal `symbol` sees it. The token of a token rule keeps its arguments."""
        return self.category_for(symbol, word_pattern(word)) if type(word) is Struct else symbol

    @property
    def symbol_count(self) -> int:
        return self.symbols.size()

    def describe_cycle(self, category: int) -> str:
        """The rules by which a category is built from itself."""
        return ", ".join(map(outline, self.plan.backbone.cycle(self.meanings[self.symbol_at(category)])))

    def add_steps(self, passages: list[Passage]) -> int:
        """Encode the way through a rule; return the number of its first step."""
        first = self.steps.size()
        numbers = {variable: at for at, variable in enumerate(variables(*[p.daughter for p in passages]))}
        for passage in passages:
            before, daughter, after = [self.term_table.encode(term, numbers) for term in passage]
            self.steps.push_back(Step(len(numbers), before, daughter, after))
        return first


def depth_first(plan: Plan) -> list[Nonterminal]:
    """Nonterminals next to their left corners, which makes sets of predictions compact."""
    corners: dict[Nonterminal, list[Nonterminal]] = {}
    everyone: dict[Nonterminal, None] = {}
    keys: dict[Daughter, Nonterminal] = {}
    for production in plan.productions:
        mother, is_first = nonterminal_key(production.head), True
        everyone[mother] = None
        for daughter in production.daughters:
            if type(daughter) is Call:
                key = keys.get(daughter)
                if key is None:
                    key = keys[daughter] = nonterminal_key(daughter.term)
                    everyone[key] = None
                if is_first:
                    corners.setdefault(mother, []).append(key)
                is_first = False
    order: dict[Nonterminal, None] = {}
    todo = list(everyone)[::-1]
    while todo:
        key = todo.pop()
        if key not in order:
            order[key] = None
            todo += corners.get(key, ())
    return list(order)
