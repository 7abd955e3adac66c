"""Symbols, items and nodes in words, for traces and tables."""

from collections.abc import Callable

from hornbeam.dsl.model.errors import Place, legible
from hornbeam.dsl.model.terms import Struct, Term, args_of
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.symbols import END_SYMBOL, SymbolKind

_MAX_CONTINUATIONS = 4


def _word_text(word: Term) -> str:
    return word if type(word) is str else write(word)


def _character_text(code: Term) -> str:
    return chr(code) if type(code) is int else write(code)


class Labels:
    """The text for the numbers of one encoded grammar. It only reads that grammar."""

    def __init__(self, rules: Items, spell: Callable[[Term], str] = _word_text) -> None:
        """A vocabulary's `spell` shows character codes as characters."""
        self._rules, self._spell = rules, _character_text if rules.plan.class_of else spell
        self._grammar = rules.plan.grammar

    def is_terminal(self, symbol: int) -> bool:
        return symbol == END_SYMBOL or self._rules.kind_of(symbol) in (SymbolKind.WORD, SymbolKind.ANY_WORD)

    def symbol(self, symbol: int, bare: bool = False) -> str:
        """A word stands in brackets unless it is `bare`."""
        if symbol == END_SYMBOL:
            return "$"
        kind, meaning = self._rules.kind_of(symbol), self._rules.meanings[symbol]
        if kind == SymbolKind.GOAL:
            return "{" + write(meaning.term, self._grammar.operators, own_names) + "}"
        if kind == SymbolKind.ANY_WORD:
            return "[_]"
        if kind == SymbolKind.WORD:
            text = (
                write(meaning, names=lambda _: "_")
                if type(meaning) is Struct
                else legible(self._spell(meaning))
            )
            return text if bare else f"[{text}]"
        return self._rules.plan.start_key[0] + "'" if symbol == 0 else str(meaning[0])

    def category(self, category: int) -> str:
        symbol = self._rules.symbol_at(category)
        if category == symbol:
            return self.symbol(symbol)
        term, kind = self._rules.term_of(category), self._rules.kind_of(category)
        if kind == SymbolKind.GOAL:
            return self.symbol(symbol)
        if kind in (SymbolKind.WORD, SymbolKind.ANY_WORD):
            return f"[{legible(self._spell(args_of(term)[0]))}]"
        return self._grammar.show(term if self._grammar.layout is None else self._rules.instance(category))

    def label(self, label: int) -> str:
        """A node's category or item."""
        return self.category(label) if label >= 0 else self.item(self._rules.slot_of(-2 - label))

    def item(self, slot: int) -> str:
        """A dotted rule. Rules that share this slot show their continuations side by side."""
        rests = self.continuations(slot)
        shown = [" ".join(rest) or "ε" for rest in rests[:_MAX_CONTINUATIONS]] if rests != [[]] else []
        if len(rests) > _MAX_CONTINUATIONS:
            shown.append("...")
        return f"{self.prefix(slot)} . {' | '.join(shown)}".rstrip()

    def rule(self, slot: int) -> str:
        """The first rule that passes through a slot."""
        text = " ".join([self.prefix(slot), *self.continuations(slot)[0]])
        return text + " ε" if text.endswith("->") else text

    def prefix(self, slot: int) -> str:
        symbols = []
        while (place := self._rules.slot_at(slot))["depth"]:
            symbols.append(self.symbol(place["symbol"]))
            slot = place["parent"]
        return " ".join([self.symbol(place["mother"]), "->", *reversed(symbols)])

    def continuations(self, slot: int) -> list[list[str]]:
        found: list[list[str]] = []
        todo: list[tuple[int, list[str]]] = [(slot, [])]
        while todo:
            slot, symbols = todo.pop()
            if self._rules.productions_ending(slot):
                found.append(symbols)
            todo += [
                (after, [*symbols, self.symbol(symbol)])
                for symbol, after in self._rules.edges_from(slot)[::-1]
            ]
        return found

    def place(self, slot: int) -> Place:
        return self._rules.plan.rule_at(self._rules.production_at(slot)).place
