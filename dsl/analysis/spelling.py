"""A grammar in NLTK's notation, for parsing characters: a terminal matches its characters in turn."""

from hornbeam.dsl.analysis.token_kinds import BYTES, CHARACTER_KINDS, CHARS
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.grammar import NLTK_NOTATIONS, Grammar, Item, Rule, Word
from hornbeam.dsl.model.records import replace


def spelled_out(grammar: Grammar, kind: str) -> Grammar:
    """The grammar itself, if that changes nothing. In a DCG, [ab] is one token, as it is to Prolog."""
    if kind not in CHARACTER_KINDS or grammar.notation not in NLTK_NOTATIONS:
        return grammar
    if kind == CHARS and all(type(word) is not str or len(word) == 1 for word in grammar.terminals):
        return grammar

    def tokens(item: Item) -> list[Item]:
        if type(item) is not Word or type(text := item.term) is not str:
            return [item]
        return list(map(Word, text if kind == CHARS else text.encode() if kind == BYTES else map(ord, text)))

    def spelled(rule: Rule) -> Rule:
        body = tuple(token for item in rule.body for token in tokens(item))
        if len(body) > limits.RULE_LENGTH:
            raise grammar.error(rule.place, f"a rule may have at most {limits.RULE_LENGTH:,} characters")
        return replace(rule, body=body)

    return replace(grammar, rules=list(map(spelled, grammar.rules)))
