"""Treebanks, in Penn's brackets or Sinica's notation, cleaned as the parsing literature cleans them."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence

from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.source import Source
from hornbeam.engine.reading.tree import Tree

ROOT = "TOP"
_SINICA_LINE = re.compile(r"(?:#\S+\s+)?([^\s()]+\((?:.*\)(?=#)|\S*\)))(?:#.*)?")
# The lines of a copyright notice or of a tool's remarks, between trees.
_COMMENT = re.compile(r"^(?:#|%|\*x\*|<).*", re.MULTILINE)
_PENN_TOKEN = re.compile(r"[()]|[^\s()]+")
_SAMPLE = 20_000
_MAX_DEPTH = 300


def sources(paths: Iterable[str], encoding: str | None = None) -> Iterator[Source]:
    """Each file, and the files under each folder in order, but for hidden ones and READMEs."""
    for path in paths:
        if not os.path.isdir(path):
            yield read_source("/dev/stdin" if path == "-" else path, encoding)
            continue
        names = sorted(name for name in os.listdir(path) if not name.lower().startswith((".", "readme")))
        yield from sources((os.path.join(path, name) for name in names), encoding)


def _is_sinica(source: Source) -> bool:
    first = next((line.strip() for line in source.lines if line.strip()), "")
    return _SINICA_LINE.fullmatch(first) is not None and ":" in first


def is_treebank(source: Source) -> bool:
    """Whether a file is one of trees, even with some faults, and not one of partly bracketed sentences."""
    text = _COMMENT.sub("", source.text[:_SAMPLE])
    labels, pairs = (
        re.findall(r"\(\s*([^\s()]+)", text),
        re.findall(r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)", text),
    )
    words = len(re.findall(r"[^\s()]+", text)) - len(labels)
    # In bracketed sequences of tags, such as ((DT NN) (VB NN)), what look like words are also labels.
    known = set(labels)
    with_tags = sum(word not in known or word == tag for tag, word in pairs)
    is_nested = re.search(r"\([^()]*\(", text) is not None
    in_capitals = sum(not any(map(str.islower, label)) for label in labels) >= 0.9 * len(labels)
    return _is_sinica(source) or (is_nested and with_tags > words * (0.5 if in_capitals else 0.9))


def read_treebank(paths: Sequence[str], encoding: str | None = None) -> list[Tree]:
    return trees_in(list(sources(paths, encoding)), ", ".join(paths))


def trees_in(files: list[Source], name: str) -> list[Tree]:
    """Each tree has the root TOP, and each word is the only child of its tag."""
    trees = []
    for source in files:
        for tree in (_sinica if _is_sinica(source) else _penn)(source):
            trees += [Tree(ROOT, parts) for parts in [_cleaned(tree)] if parts]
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


def _penn(source: Source) -> Iterator[Tree]:
    path: list[tuple[Tree, int]] = []
    previous, comment_end = "", 0
    for token in _PENN_TOKEN.finditer(source.text):
        text = token[0]
        if not path and (comment := _COMMENT.match(source.text, token.start())):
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
    """Without traces, function tags, indices, X -> X, a root of its own, or another tool's ^PARENT and @PART."""
    if is_tag(tree):
        return [] if tree.label == "-NONE-" else [tree]
    children = [part for child in tree.children if isinstance(child, Tree) for part in _cleaned(child)]
    label = tree.label[:1] + re.split(r"[-=|^]", tree.label[1:])[0]
    is_repeated = len(children) == 1 and children[0].label == label and not is_tag(children[0])
    is_dropped = not children or is_repeated or label in ("", ROOT, "ROOT") or label.startswith("@")
    return children if is_dropped else [Tree(label, children)]
