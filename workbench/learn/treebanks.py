"""Treebanks, in Penn's brackets or Sinica's notation, cleaned as the parsing literature cleans them."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence

from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.source import Source
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.formats import COMMENT, SINICA_LINE, is_sinica, refuse_unread_format

ROOT = "TOP"
_ROOTS = ("", ROOT, "ROOT")
_TOKEN = re.compile(r"[()]|[^\s()]+")
_TOKEN_WITH_ESCAPES = re.compile(r"[()]|(?:\\[()]|[^\s()])+")
_ESCAPED_BRACKET = re.compile(r"\\([()])")
# A word without a tag gets one after its phrase. A learned grammar hides it, and no file can spell it.
_HIDDEN_TAG = "@{} word"
# If no more of the words lack a tag, that is a fault and not the treebank's style.
_STRAY_WORDS = 0.02
_MAX_DEPTH = 300


def sources(paths: Iterable[str], encoding: str | None = None) -> Iterator[Source]:
    """Each file, and the files under each folder in order, but for hidden ones and READMEs."""
    for path in paths:
        if not os.path.isdir(path):
            yield read_source("/dev/stdin" if path == "-" else path, encoding)
            continue
        names = sorted(name for name in os.listdir(path) if not name.lower().startswith((".", "readme")))
        yield from sources((os.path.join(path, name) for name in names), encoding)


def read_treebank(paths: Sequence[str], encoding: str | None = None) -> list[Tree]:
    return trees_in(list(sources(paths, encoding)), ", ".join(paths))


def trees_in(files: list[Source], name: str) -> list[Tree]:
    """Each tree has the root TOP, and each word is the only child of its tag, which may be a hidden one."""
    found: list[Tree] = []
    untagged: list[tuple[Source, int]] = []
    for source in files:
        refuse_unread_format(source)
        found += _sinica(source) if is_sinica(source) else _penn(source, untagged)
    if untagged:
        if len(untagged) <= _STRAY_WORDS * sum(len(tree.leaves()) for tree in found):
            source, offset = untagged[0]
            raise source.error(offset, "each word needs a tag of its own, as in (NN dog)")
        found = list(map(_with_hidden_tags, found))
    trees = [Tree(ROOT, parts) for parts in map(_cleaned, found) if parts]
    if not trees:
        raise GrammarError("there is no tree here", Place(name, 0, 0))
    return trees


def is_tag(tree: Tree | str) -> bool:
    return isinstance(tree, Tree) and len(tree.children) == 1 and isinstance(tree.children[0], str)


def tagged(tree: Tree) -> list[tuple[str, str]]:
    return [
        (str(part.children[0]), part.label) for part in tree.walk() if isinstance(part, Tree) and is_tag(part)
    ]


def over_tags(tree: Tree) -> Tree:
    """With the tags as its leaves."""
    parts = [part for part in tree.children if isinstance(part, Tree)]
    return Tree(tree.label, (part.label if is_tag(part) else over_tags(part) for part in parts))


def has_tags(tree: Tree) -> bool:
    """Whether the treebank gave its words their tags."""
    return not any(" " in tag for _, tag in tagged(tree))


def phrase_label(label: str) -> str:
    """Without function tags, indices and other tools' marks. It is empty for a root."""
    if not re.fullmatch(r"-\w+-", label):
        label = label[:1] + re.split(r"[-=|^]", label[1:])[0]
    return "" if label in _ROOTS else label


def _has_escapes(text: str) -> bool:
    """A word may also end in a backslash, so the reading that balances the brackets is the right one."""
    if not _ESCAPED_BRACKET.search(text):
        return False
    text = COMMENT.sub("", text)
    surplus = text.count("(") - text.count(")")
    return abs(surplus - text.count("\\(") + text.count("\\)")) <= abs(surplus)


def _penn(source: Source, untagged: list[tuple[Source, int]]) -> Iterator[Tree]:
    """Each word that has sisters adds the place of its phrase to `untagged`."""
    has_escapes = _has_escapes(source.text)
    path: list[tuple[Tree, int]] = []
    previous, comment_end = "", 0
    for token in (_TOKEN_WITH_ESCAPES if has_escapes else _TOKEN).finditer(source.text):
        text = token[0]
        if not path and (comment := COMMENT.match(source.text, token.start())):
            comment_end = comment.end()
        if token.start() < comment_end:
            continue
        if text == "(":
            path.append((Tree(""), token.start()))
            if len(path) > _MAX_DEPTH:
                raise source.error(token.start(), f"this tree is more than {_MAX_DEPTH} deep")
        elif not path:
            raise source.error(
                token.start(), "expected '(' at the start of a tree", "a tree looks like this: (S (NN x))"
            )
        elif text == ")":
            tree, start = path.pop()
            if not is_tag(tree):
                untagged += ((source, start) for child in tree.children if isinstance(child, str))
            if path:
                path[-1][0].children.append(tree)
            else:
                yield tree
        elif previous == "(":
            path[-1][0].label = text
        else:
            path[-1][0].children.append(_ESCAPED_BRACKET.sub(r"\1", text) if has_escapes else text)
        previous = text
    if path:
        raise source.error(path[0][1], "this tree is never closed")


def _sinica(source: Source) -> Iterator[Tree]:
    """A phrase is role:LABEL(part|part), and a word is role:Tag:word."""
    for number, line in enumerate(source.lines, 1):
        found = SINICA_LINE.fullmatch(line.strip())
        path = [Tree("")]
        for text, mark in re.findall(r"([^()|]*)([()|])", found[1] if found else ""):
            fields = text.split(":")
            if mark == "(":
                path.append(Tree(fields[-1]))
                path[-2].children.append(path[-1])
            elif text:
                path[-1].children.append(Tree(fields[max(len(fields) - 2, 0)], [fields[-1]]))
            if mark == ")" and len(path) > 1:
                path.pop()
        if line.strip() and (not found or not 0 < len(path) < 2):
            raise source.error(Place(source.name, number), "this is no tree in Sinica's notation")
        yield path[0]


def _with_hidden_tags(tree: Tree) -> Tree:
    """Every node of the tree is then a phrase, even one over a single word."""
    if tree.label == "-NONE-":
        return tree
    tag = _HIDDEN_TAG.format(phrase_label(tree.label) or ROOT)
    parts = (
        Tree(tag, [part]) if isinstance(part, str) else _with_hidden_tags(part) for part in tree.children
    )
    return Tree(tree.label, parts)


def _cleaned(tree: Tree) -> list[Tree]:
    """Without traces, function tags, indices, X -> X, a root of its own, or another tool's ^PARENT and @PART."""
    if tree.label == "-NONE-":
        return []
    if is_tag(tree):
        return [tree]
    children = [part for child in tree.children if isinstance(child, Tree) for part in _cleaned(child)]
    label = phrase_label(tree.label)
    is_repeated = len(children) == 1 and children[0].label == label and not is_tag(children[0])
    is_dropped = not children or is_repeated or not label or label.startswith("@")
    return children if is_dropped else [Tree(label, children)]
