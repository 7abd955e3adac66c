"""The terminals that stand for words which a learned grammar has not seen."""

_ENDINGS = ("ing", "ed", "ly", "ion", "ity", "est", "er", "al", "ive", "ous", "ble", "ic", "ss", "s", "y")
# How the Penn Treebank spells some punctuation.
_PENN = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-", "\u2014": "--"}
_PENN |= {'"': "''", "\u201c": "``", "\u201d": "''", "\u2018": "`", "\u2019": "'", "\u2026": "..."}


def stand_ins(word: str, is_first: bool) -> list[str]:
    """The terminals to try for a word, the best first."""
    if is_first:
        return [word, "``" if word == '"' else _PENN.get(word, word.lower()), *shapes(word, is_first)]
    return [word, _PENN.get(word, word.replace("\u2019", "'")), *shapes(word, is_first)]


def shapes(word: str, is_first: bool) -> list[str]:
    """From the most telling to the least. Stored grammars hold these names, so they must not change."""
    kind = "lower"
    if any(char.isdigit() for char in word):
        kind = "mixed" if any(char.isalpha() for char in word) else "number"
    elif word[:1].isupper():
        kind = "upper" if word.isupper() else "first" if is_first else "capital"
    elif not word[:1].isalpha():
        kind = "other"
    ending = next(
        (ending for ending in _ENDINGS if word.endswith(ending) and len(word) > len(ending) + 1), ""
    )
    detail = (" hyphen" if "-" in word else "") + (f" -{ending}" if ending else "")
    general = [f"<unknown {kind}>", "<unknown word>"]
    return [f"<unknown {kind}{detail}>", *general] if detail else general
