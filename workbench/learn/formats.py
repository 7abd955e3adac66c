"""Which kind of corpus a file is, judged by its beginning."""

import re

from hornbeam.dsl.model.source import Source

SINICA_LINE = re.compile(r"(?:#\S+\s+)?([^\s()]+\((?:.*\)(?=#)|\S*\)))(?:#.*)?")
# The lines of a copyright notice or of a tool's remarks, between trees.
COMMENT = re.compile(r"^(?:#|%|\*x\*|<).*", re.MULTILINE)
_LABEL = re.compile(r"\(\s*([^\s()]+)")
_USUAL_LABELS = ("s", "np", "vp", "pp")
_SAMPLE = 20_000
_UNREAD = {
    "in NEGRA's export format": re.compile(r"^[ \t]*#(?:BOS\s+\d|BOT\s+[A-Z]|FORMAT\s+\d)", re.MULTILINE),
    "TIGER XML": re.compile(r"\A\s*<(?s:.*?)(?<=<)(?:terminals|nonterminals|graph|edgelabel)[\s>]"),
    "XML": re.compile(r"\A\s*<(?:\?xml|corpus|alpino_ds|treebank)[\s>]"),
}


def refuse_unread_format(source: Source) -> None:
    """Raise GrammarError for a treebank in a format that is known, but not read."""
    sample = source.text[:_SAMPLE]
    for name, sign in _UNREAD.items():
        if sign.search(sample) and not _has_tagged_trees(_brackets(source)):
            hint = "convert it to Penn's brackets, without crossing branches"
            raise source.fault(f"this file is {name}, which is not read", hint)


def is_sinica(source: Source) -> bool:
    first = next((line.strip() for line in source.lines if line.strip()), "")
    return SINICA_LINE.fullmatch(first) is not None and ":" in first


def is_treebank(source: Source) -> bool:
    """Whether a file is one of trees, even with some faults, and not one of partly bracketed sentences."""
    text = _brackets(source)
    return is_sinica(source) or _has_tagged_trees(text) or _has_untagged_trees(text)


def _brackets(source: Source) -> str:
    """The beginning of a file, without its comments and the brackets that are parts of words."""
    return re.sub(r"\\[()](?=[^\s(]*\))", "_", COMMENT.sub("", source.text[:_SAMPLE]))


def _has_tagged_trees(text: str) -> bool:
    labels, pairs = _LABEL.findall(text), re.findall(r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)", text)
    words = len(re.findall(r"[^\s()]+", text)) - len(labels)
    # In bracketed sequences of tags, such as ((DT NN) (VB NN)), what look like words are also labels.
    known = set(labels)
    with_tags = sum(word not in known or word == tag for tag, word in pairs)
    is_nested = re.search(r"\([^()]*\(", text) is not None
    in_capitals = sum(not any(map(str.islower, label)) for label in labels) >= 0.9 * len(labels)
    return is_nested and with_tags > words * (0.5 if in_capitals else 0.9)


def _has_untagged_trees(text: str) -> bool:
    """Each bracket begins with a label, which is no word elsewhere, and no word is outside the brackets."""
    labels, roots, words = [], [], []
    depth, previous = 0, ""
    for token in re.findall(r"[()]|[^\s()]+", text):
        if token == "(" and previous == "(" and depth > 1:
            return False
        if token in "()":
            roots += [""] if token == "(" and not depth else []
            depth = max(0, depth + (1 if token == "(" else -1))
        elif not depth:
            return False
        elif previous == "(":
            labels.append(token)
            roots[-1] = roots[-1] or token
        else:
            words.append(token)
        previous = token
    known = set(labels)
    if not words or sum(word in known for word in words) > 0.1 * len(words):
        return False
    is_nested = len(labels) > len(roots)
    has_one_root = len(set(roots)) == 1 and len(roots) > 2
    capitals = sum(label.isupper() or (is_nested and label[0].isupper()) for label in labels)
    usual = sum(label in _USUAL_LABELS for label in labels)
    return capitals >= 0.8 * len(labels) or usual >= 0.5 * len(labels) or (is_nested and has_one_root)
