"""Treebanks, in Penn's brackets or Sinica's notation, cleaned as the parsing literature cleans them."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from hornbeam.dsl.errors import GrammarError, Place
from hornbeam.dsl.source import Source
from hornbeam.engine.tree import Tree

ROOT = "TOP"
_SINICA_LINE = re.compile(r"(?:#\S+\s+)?([^\s()]+\(.*\))#.*")
_PENN_TOKEN = re.compile(r"[()]|[^\s()]+")
_DEEPEST = 300


def sources(paths: Iterable[str]) -> Iterator[Source]:
    """Each file, and the files under each folder in order, but for hidden ones and READMEs."""
    for path in paths:
        if not os.path.isdir(path):
            yield Source.read(path)
            continue
        names = sorted(name for name in os.listdir(path) if not name.lower().startswith((".", "readme")))
        yield from sources(os.path.join(path, name) for name in names)


def _is_sinica(source: Source) -> bool:
    return (
        _SINICA_LINE.fullmatch(next((line.strip() for line in source.lines if line.strip()), "")) is not None
    )


def is_treebank(source: Source) -> bool:
    """Whether a file begins with a tree whose words all have tags, and not with a sentence."""
    try:
        return _is_sinica(source) or any(not is_tag(tree) for tree in islice(_penn(source), 1))
    except GrammarError as error:
        return "never closed" in error.problem


def read_treebank(paths: Iterable[str]) -> list[Tree]:
    """Each tree has the root TOP, and each word is the only child of its tag."""
    trees = []
    for source in sources(paths):
        for tree in (_sinica if _is_sinica(source) else _penn)(source):
            trees += [Tree(ROOT, parts) for parts in [_cleaned(tree)] if parts]
    if not trees:
        raise GrammarError("there is no tree here", Place(", ".join(paths), 0, 0))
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


def _penn(source: Source) -> Iterator[Tree]:
    path: list[tuple[Tree, int]] = []
    previous = ""
    for token in _PENN_TOKEN.finditer(source.text):
        text = token[0]
        if text == "(":
            path.append((Tree(""), token.start()))
            if len(path) > _DEEPEST:
                raise source.error(token.start(), f"this tree is more than {_DEEPEST} deep")
        elif not path:
            raise source.error(
                token.start(), "expected '(' at the start of a tree", "a tree looks like this: (S (NN x))"
            )
        elif text == ")":
            tree, start = path.pop()
            if not is_tag(tree) and any(isinstance(child, str) for child in tree.children):
                raise source.error(start, "each word needs a tag of its own, as in (NN dog)")
            if path:
                path[-1][0].children.append(tree)
            else:
                yield tree
        elif previous == "(":
            path[-1][0].label = text
        else:
            path[-1][0].children.append(text)
        previous = text
    if path:
        raise source.error(path[0][1], "this tree is never closed")


def _sinica(source: Source) -> Iterator[Tree]:
    """A phrase is role:LABEL(part|part), and a word is role:Tag:word."""
    for number, line in enumerate(source.lines, 1):
        found = _SINICA_LINE.fullmatch(line.strip())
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


def _cleaned(tree: Tree) -> list[Tree]:
    """Without traces, function tags, indices, X -> X, or a root of its own."""
    if is_tag(tree):
        return [] if tree.label == "-NONE-" else [tree]
    children = [part for child in tree.children if isinstance(child, Tree) for part in _cleaned(child)]
    label = tree.label[:1] + re.split(r"[-=|]", tree.label[1:])[0]
    is_repeated = len(children) == 1 and children[0].label == label and not is_tag(children[0])
    return children if not children or is_repeated or label in ("", ROOT, "ROOT") else [Tree(label, children)]
