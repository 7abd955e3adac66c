"""From what the user typed to the arcs that a strategy reads."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from cython.cimports.hornbeam.engine.native.declarations import (
    ANYTHING,
    END_OF_INPUT,
    NONE,
    WORD,
    Node,
    vector,
)

from hornbeam.dsl.analysis.token_kinds import BYTES, CHARACTER_KINDS, CODES, STRINGS, TERMS, WORDS
from hornbeam.dsl.model import limits, values
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.literals import typed_number
from hornbeam.dsl.model.source import Source, composed
from hornbeam.dsl.model.terms import (
    Reserved,
    String,
    Struct,
    Term,
    Var,
    constant_key,
    general,
    is_callable,
    key_of,
    nonterminal_key,
    variables,
)
from hornbeam.dsl.model.unknown_words import stand_ins
from hornbeam.dsl.model.values import is_simple
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.nonterminals import likely_meant
from hornbeam.dsl.notations.start import read_nonterminal
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.patterns import category_of
from hornbeam.engine.input.document import UNNAMED, Document, Lexeme
from hornbeam.engine.input.lattice import Lattice, Tagged, arcs_of


class Atom(str):
    """A word that is an atom just as it is, even if it reads as a number."""


class Reading(NamedTuple):
    """What an arc of uncertain input stands for. `given` is the nonterminal that it was said to be, if any."""

    text: str
    logprob: float
    given: Term | None


class Sentence:
    """Positions 0 to `length`, joined by arcs in the order of their starts.

    A word has an arc as itself if the grammar names it, and another if the grammar has terminals
    with variables. `unknown` is the position of the first word that has no arc, or -1. If the input is
    uncertain, `details` says what each arc stands for.
    """

    tokens: list[Any]
    details: list[Reading] | None
    length: int
    unknown: int
    vocabulary: "Vocabulary"
    # The Input that it was made from, if there is one.
    source: Any
    arcs: vector[Node]
    first_arc: vector[int]
    next_word: vector[int]

    def lookaheads(self) -> list[int]:
        return [self.next_word[at] for at in range(self.length + 1)]

    def span(self, start: int, end: int) -> Term:
        """Return what span//1 gives for two positions."""
        return Struct("span", *((start, end) if self.source is None else self.source.span(start, end)))

    def terms(self) -> list[Term]:
        return [self.vocabulary.term_for(token) for token in self.vocabulary.as_learned(self.tokens)]


class Vocabulary:
    """Turns tokens into one grammar's terms and symbols, and its words back into text."""

    def __init__(self, rules: Items, kind: str, grammar: Grammar | None = None) -> None:
        """`grammar` is the one that the user wrote, if the rules are those of a relaxed one."""
        self.rules, self.kind, self.grammar = rules, kind, grammar or rules.plan.grammar
        self.categories: dict[str, list[tuple[int, Term | None]]] = {}
        self.chars, self.codes = kind in CHARACTER_KINDS, kind in (CODES, BYTES)
        self.is_learned = bool(
            rules.plan.grammar.learned.guesses_words or rules.plan.grammar.learned.word_length
        )
        self.numerals: set[str] | None = None
        self.class_of = rules.plan.class_of
        if self.class_of is not None:
            self.known = {chr(code): rules.words.get(self.class_of(code), NONE) for code in range(256)}
        elif self.codes:
            self.known = {chr(word): at for word, at in rules.words.items() if word in range(0x110000)}
        elif kind == STRINGS:
            self.known = {word.text: at for word, at in rules.words.items() if type(word) is String}
        else:
            self.known = {word: at for word, at in rules.words.items() if type(word) is str}

    def characters(self, text: str | bytes | bytearray) -> str:
        """Those that tokens are made of."""
        if type(text) is Document:
            return text
        if self.kind != BYTES:
            return text if self.grammar.is_specification else composed(text)  # type: ignore[arg-type, return-value]
        data = text.encode("utf-8", "surrogateescape") if isinstance(text, str) else text
        return Document(data.decode("latin-1"))

    def split(self, sentence: str | Iterable[Any] | Lattice) -> list[Any]:
        if type(sentence) is list:
            return sentence[:]
        if type(sentence) is str and self.kind == WORDS and sentence.isascii():
            return sentence.split()
        is_bytes = isinstance(sentence, bytes | bytearray)
        if isinstance(sentence, str) or (is_bytes and self.kind == BYTES):
            return self.split_text(self.characters(sentence))  # type: ignore[arg-type]
        if isinstance(sentence, Lattice):
            return [sentence]
        if is_bytes or not isinstance(sentence, Iterable):
            hint = '; for bytes, give the parser tokens="bytes"' if is_bytes else ""
            raise TypeError(
                f"a sentence is a str or a sequence of words, not {type(sentence).__name__}{hint}"
            )
        return list(sentence)

    def split_text(self, text: str) -> list[Any]:
        if self.chars:
            return list(text)
        if self.kind == TERMS:
            return _values_in(text, self.grammar)
        if text.isascii() or type(text) is not Document:
            return text.split()
        return [word if composed(word) == word else Document(word) for word in text.split()]

    def as_learned(self, tokens: list[Any]) -> list[Any]:
        """The terminals that a learned grammar has for some words."""
        if not self.is_learned:
            return tokens
        grammar = self.rules.plan.grammar
        found: list[Any] = []
        for at, token in enumerate(tokens):
            if type(token) is Tagged or type(token) is Lattice:
                found.append(token)
                continue
            word = composed(str(token))[: grammar.learned.word_length]
            guesses = stand_ins(word, at == 0) if grammar.learned.guesses_words else []
            found.append(next(filter(self.known.__contains__, guesses), word))
        return found

    def term_for(self, token: Any) -> Term:
        if type(token) is not str and type(token) is not Document:
            if type(token) is Lexeme:
                return token.token
            if type(token) is Atom:
                return str(token)
            if not isinstance(token, str) or isinstance(token, values.String):
                return _ground_term(token)
        word = str(token)
        if self.chars and len(word) == 1:
            return ord(word) if self.codes else word
        if self.kind == TERMS:
            return word
        if type(token) is not Document:
            word = composed(word)
        if self.chars:
            return ord(word) if self.codes and len(word) == 1 else word
        if self.kind != WORDS:
            return String(word) if self.kind == STRINGS else word
        number = typed_number(word)
        if number is None:
            return word
        if self.numerals is None:
            self.numerals = {atom for atom in self.grammar.atoms if typed_number(atom) is not None}
        return word if word in self.numerals else number

    def for_machine(self, tokens: list[Any]) -> list[Any]:
        """Return the terms for some tokens. A simple Term stays as it is, since the machine can read that too."""
        takes_atoms = self.kind == TERMS and not self.chars
        return [
            token if (takes_atoms or type(token) is not str) and is_simple(token, 8) else self.term_for(token)
            for token in self.as_learned(tokens)
        ]

    def symbol_for(self, term: Term) -> int:
        """NONE if no rule names it."""
        if self.class_of is not None and type(term) is int and term >= 0:
            term = self.class_of(term)
        return self.rules.words.get(key_of(term) if type(term) is Struct else constant_key(term), NONE)

    def encode(self, tokens: list[Any]) -> Sentence:
        sentence = Sentence.__new__(Sentence)
        sentence.tokens, sentence.length, sentence.vocabulary = tokens, len(tokens), self
        sentence.unknown = NONE
        sentence.arcs.reserve(len(tokens))
        sentence.first_arc.reserve(len(tokens) + 2)
        sentence.next_word.reserve(len(tokens) + 1)
        is_open = self.rules.has_wildcards or self.rules.has_islands
        for at, token in enumerate(self.as_learned(tokens) if self.is_learned else tokens):
            sentence.first_arc.push_back(sentence.arcs.size())
            label = symbol = self.known.get(token, NONE) if type(token) is str else NONE
            if symbol == NONE:
                if type(token) is Tagged or type(token) is Lattice:
                    return self.encode_uncertain(tokens)
                symbol = self.symbol_for(term := self.term_for(token))
                label = NONE if symbol == NONE else self.rules.token_category(symbol, term)
            if symbol != NONE:
                sentence.arcs.push_back(Node(label, at, at + 1, NONE))
            elif not is_open and sentence.unknown == NONE:
                sentence.unknown = at
            if self.rules.has_wildcards:
                category = self.rules.word_category(self.term_for(token))
                sentence.arcs.push_back(Node(category, at, at + 1, NONE))
            sentence.next_word.push_back(self.rules.any_word if symbol == NONE else symbol)
        sentence.first_arc.resize(len(tokens) + 2, sentence.arcs.size())
        sentence.next_word.push_back(END_OF_INPUT)
        return sentence

    def encode_uncertain(self, tokens: list[Any]) -> Sentence:
        sentence = Sentence.__new__(Sentence)
        sentence.tokens, sentence.vocabulary, sentence.unknown, sentence.details = tokens, self, NONE, []
        arcs, sentence.length = arcs_of(tokens)
        sentence.next_word.assign(sentence.length + 1, END_OF_INPUT)
        readings: dict[Any, list[tuple[int, Term | None]]] = {}
        for arc in arcs:
            at, key = arc.start, (type(arc.word), arc.word)
            sentence.first_arc.resize(at + 1, sentence.arcs.size())
            if key not in readings:
                readings[key] = self.readings(self.as_learned(["", arc.word])[1])
            for label, given in readings[key]:
                sentence.arcs.push_back(Node(label, at, arc.end, NONE))
                sentence.details.append(Reading(str(arc.word), arc.logprob, given))
                is_only = sentence.next_word[at] == END_OF_INPUT and self.rules.kind_of(label) == WORD
                sentence.next_word[at] = self.rules.symbol_at(label) if is_only else ANYTHING
        sentence.first_arc.resize(sentence.length + 2, sentence.arcs.size())
        return sentence

    def readings(self, token: Any) -> list[tuple[int, Term | None]]:
        """The categories that a word can be read as, each with the nonterminal that it was given, if any."""
        if type(token) is Tagged:
            return [reading for text in token.categories for reading in self.tag_readings(text)]
        term = self.term_for(token)
        symbol = self.symbol_for(term)
        labels = [] if symbol == NONE else [self.rules.token_category(symbol, term)]
        if self.rules.has_wildcards:
            labels.append(self.rules.word_category(term))
        return [(label, None) for label in labels]

    def tag_readings(self, text: str) -> list[tuple[int, Term | None]]:
        """A tag is a nonterminal, which need have no rules, or else a terminal."""
        if text not in self.categories:
            # A learned grammar marks its tags, which may have the names of phrases.
            rules, names = self.rules, (text, f"{text}^") if self.grammar.learned.guesses_words else (text,)
            terms: list[Term] = [general(key) for key in rules.nonterminals if key[0] in names]
            if not terms and text in self.known:
                return [(self.known[text], None)]
            for term in terms or [read_nonterminal(self.grammar, text, "<category>")]:
                key = nonterminal_key(term if is_callable(term) else text)
                if key in rules.nonterminals:
                    label = rules.category_for(rules.nonterminals[key], category_of(term, rules.plan.outputs))
                    self.categories.setdefault(text, []).append((label, term))
                elif not any(other == key or other[0] == text for other in self.grammar.rules_for):
                    problem = f"the grammar has no category {text}"
                    raise GrammarError(
                        problem, Place(self.grammar.file, 0, 0), hint=likely_meant(self.grammar, key)
                    )
        return self.categories.get(text, [])

    def spell(self, term: Term) -> str:
        """A word as a tree shows it."""
        if type(term) is str:
            return term
        if type(term) is String and self.kind == STRINGS:
            return term.text
        return chr(term) if self.codes and type(term) is int and 0 <= term < 0x110000 else write(term)


def _has_variable(term: Term) -> bool:
    return type(term) is Var or (type(term) is Struct and not term.is_ground and bool(variables(term)))


def _ground_term(token: Any) -> Term:
    try:
        term = token if type(token) in (Struct, String, Reserved) else values.term_of(token)
    except TypeError:
        raise TypeError(f"a word is a str or a number, or a value such as a Term; not {token!r}") from None
    if _has_variable(term):
        raise TypeError(f"a word cannot hold a variable, as {token} does")
    return term


@collector_paused()
def _values_in(text: str, grammar: Grammar) -> list[Any]:
    """The items of a Prolog list."""
    from hornbeam.dsl.syntax.reader import item_offsets, read_list

    name = getattr(text, "name", None) or UNNAMED
    terms = read_list(str(text), grammar.operators, name, grammar.double_quotes)
    for at, term in enumerate(terms):
        if _has_variable(term):
            hint = "an atom that begins with a capital needs quotes"
            raise Source(text, name).error(
                item_offsets(str(text))[at], "a token cannot hold a variable", hint
            )
    builder = values.ValueBuilder(None, limits.VALUE_SIZE)
    return [builder.of_term(term) for term in terms]
