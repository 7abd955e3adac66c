"""What the subcategories of a grammar with latent annotations stand for."""

from collections.abc import Iterator
from heapq import nlargest

from hornbeam.dsl.model.errors import Note
from hornbeam.dsl.model.grammar import Grammar, Word

_WORDS, _MIN_SHARE = 6, 0.005


def likeliest_words(grammar: Grammar) -> Iterator[Note]:
    """A note for each subcategory of a tag."""
    for (name, _), rules in grammar.rules_for.items():
        words = [
            (rule.weight, word.term) for rule in rules if rule.body and type(word := rule.body[0]) is Word
        ]
        if words:
            first, *others = nlargest(_WORDS, words, lambda pair: pair[0])
            shown = [first, *(pair for pair in others if pair[0] >= _MIN_SHARE)]
            likeliest = ", ".join(f"{word} {weight:.0%}" for weight, word in shown)
            yield Note(rules[0].place, "note", f"{name}: {likeliest}")
