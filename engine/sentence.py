"""From what the user typed to the arcs that a strategy reads."""

from collections.abc import Iterable, Iterator
from typing import Any

from cython.cimports.hornbeam.engine.native import END_OF_INPUT, NONE, Node, vector

from hornbeam.dsl.grammar import Grammar, Word, items_of, terms_of
from hornbeam.dsl.source import composed
from hornbeam.dsl.syntax.literals import typed_number
from hornbeam.dsl.syntax.writer import write
from hornbeam.dsl.terms import NUMBERS, Reserved, String, Struct, Term, constant_key, subterms, variables
from hornbeam.dsl.unknown_words import shapes
from hornbeam.engine.patterns import word_pattern
from hornbeam.engine.rules import Rules


class Atom(str):
    """A word that is an atom just as it is, even if it reads as a number."""


class Sentence:
    """Positions 0 to `length`, joined by arcs in the order of their starts.

    A word has an arc as itself if the grammar names it, and another if the grammar has terminals
    with variables. `unknown` is the position of the first word that has no arc, or -1.
    """

    tokens: list[Any]
    length: int
    unknown: int
    vocabulary: "Vocabulary"
    arcs: vector[Node]
    first_arc: vector[int]
    next_word: vector[int]

    def terms(self) -> list[Term]:
        return [self.vocabulary.term_for(token) for token in self.vocabulary.as_learned(self.tokens)]


class Vocabulary:
    def __init__(self, rules: Rules, chars: bool) -> None:
        self.rules = rules
        self.chars = chars
        self.codes = chars and _is_written_in_codes(rules.plan.grammar)
        self.is_learned = bool(rules.plan.grammar.guesses_words or rules.plan.grammar.word_length)
        self.numerals: set[str] | None = None
        if self.codes:
            self.known = {chr(word): at for word, at in rules.words.items() if word in range(0x110000)}
        else:
            self.known = {word: at for word, at in rules.words.items() if type(word) is str}

    def split(self, sentence: str | Iterable[Any]) -> list[Any]:
        if isinstance(sentence, str):
            text = sentence if sentence.isascii() else composed(sentence)
            return list(text) if self.chars else text.split()
        if isinstance(sentence, bytes | bytearray) or not isinstance(sentence, Iterable):
            raise TypeError(f"a sentence is a str or a sequence of words, not {type(sentence).__name__}")
        return list(sentence)

    def as_learned(self, tokens: list[Any]) -> list[Any]:
        """The terminals that a learned grammar has for some words."""
        if not self.is_learned:
            return tokens
        grammar, found = self.rules.plan.grammar, []
        for at, token in enumerate(tokens):
            word = composed(str(token))[: grammar.word_length]
            guesses = (
                [word, *[word.lower()] * (at == 0), *shapes(word, at == 0)] if grammar.guesses_words else []
            )
            found.append(next(filter(self.known.__contains__, guesses), word))
        return found

    def term_for(self, token: Any) -> Term:
        if not isinstance(token, str):
            if type(token) not in (*NUMBERS, Struct, String, Reserved) or variables(token):
                raise TypeError(f"a word is a str or a number, not {token!r}")
            return token
        if type(token) is Atom:
            return str(token)
        word = composed(str(token))
        if self.chars:
            return ord(word) if self.codes and len(word) == 1 else word
        number = typed_number(word)
        if number is None:
            return word
        if self.numerals is None:
            self.numerals = {
                atom for atom in _atoms(self.rules.plan.grammar) if typed_number(atom) is not None
            }
        return word if word in self.numerals else number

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
            symbol = self.known.get(token, NONE) if type(token) is str else NONE
            if symbol == NONE:
                symbol = self.rules.words.get(constant_key(self.term_for(token)), NONE)
            if symbol != NONE:
                sentence.arcs.push_back(Node(symbol, at, at + 1, NONE))
            elif not is_open and sentence.unknown == NONE:
                sentence.unknown = at
            if self.rules.has_wildcards:
                category = self.rules.category_for(self.rules.any_word, word_pattern(self.term_for(token)))
                sentence.arcs.push_back(Node(category, at, at + 1, NONE))
            sentence.next_word.push_back(self.rules.any_word if symbol == NONE else symbol)
        sentence.first_arc.resize(len(tokens) + 2, sentence.arcs.size())
        sentence.next_word.push_back(END_OF_INPUT)
        return sentence

    def spell(self, term: Term) -> str:
        """A word as a tree shows it."""
        if type(term) is str:
            return term
        return chr(term) if self.codes and type(term) is int and 0 <= term < 0x110000 else write(term)


def _atoms(grammar: Grammar) -> Iterator[str]:
    terms = [term for rule in grammar.rules for term in (rule.head, *terms_of(rule.body), *rule.pushback)]
    terms += [term for clauses in grammar.clauses.values() for c in clauses for term in (c.head, c.body)]
    return (part for term in terms for part in subterms(term) if type(part) is str)


def _is_written_in_codes(grammar: Grammar) -> bool:
    """Whether a text is a list of codes for this grammar, and not of one-letter atoms."""
    words = [item.term for rule in grammar.rules for item in items_of(rule.body) if type(item) is Word]
    codes = sum([type(word) is int for word in words])
    letters = sum([type(word) is str and len(word) == 1 for word in words])
    if codes or letters:
        return codes > letters
    if grammar.double_quotes in ("codes", "chars"):
        return grammar.double_quotes == "codes"
    # With no literal terminal, the predicates and the data that it uses must tell.
    terms = [term for rule in grammar.rules for term in terms_of(rule.body)]
    terms += [term for clauses in grammar.clauses.values() for c in clauses for term in (c.head, c.body)]
    parts = [part for term in terms for part in subterms(term)]
    names = [part.name for part in parts if type(part) is Struct]
    letters = sum([type(part) is str and len(part) == 1 and part != "!" for part in parts])
    return sum(["code" in name for name in names]) >= letters + sum(["char" in name for name in names])
