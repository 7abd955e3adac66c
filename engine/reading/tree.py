"""A parse tree. Trees can be as deep as a sentence is long, so nothing here recurses."""

from collections.abc import Iterable, Iterator
from typing import Any

from hornbeam.dsl.model import display


class Tree:
    """A `label` over `children`, which are trees and words. A whole tree may have a `logprob`."""

    label: str
    children: "list[Tree | str]"
    logprob: float | None
    has_span: bool
    # Whether its leaves are the characters of a text.
    has_characters: bool
    start: int
    end: int

    def __init__(self, label: str, children: "Iterable[Tree | str]" = ()) -> None:
        self.label = label
        self.children = list(children)

    @property
    def span(self) -> tuple[int, int] | None:
        """The positions of its first token and after its last; None in a tree that no parse has made."""
        return (self.start, self.end) if self.has_span else None

    @span.setter
    def span(self, span: tuple[int, int] | None) -> None:
        self.has_span = span is not None
        self.start, self.end = span or (0, 0)

    def walk(self) -> "Iterator[Tree | str | None]":
        """Each tree and word in reading order, with None where a tree ends."""
        todo: list[Tree | str | None] = [self]
        while todo:
            part = todo.pop()
            yield part
            if isinstance(part, Tree):
                todo.append(None)
                todo += part.children[::-1]

    def leaves(self) -> list[str]:
        return [part for part in self.walk() if isinstance(part, str)]

    @property
    def text(self) -> str:
        """Its characters; or its words, with a space between them."""
        return ("" if self.has_characters else " ").join(self.leaves())

    def find(self, name: str) -> "Tree | None":
        """The first tree with this label, in reading order; it may be this one. Failing that, in any letter case."""
        alike, lowered = None, name.lower()
        for part in self.walk():
            if isinstance(part, Tree):
                if part.label == name:
                    return part
                if alike is None and part.label.lower() == lowered:
                    alike = part
        return alike

    def find_all(self, name: str) -> "list[Tree]":
        """Each tree with the label that `find` finds, in reading order."""
        first = self.find(name)
        parts = self.walk() if first else ()
        return [part for part in parts if isinstance(part, Tree) and first and part.label == first.label]

    def to_svg(self) -> str:
        return display.drawn("svg", self)

    def to_dot(self) -> str:
        return display.drawn("dot", self)

    def to_latex(self) -> str:
        return display.drawn("latex", self)

    def to_nltk(self) -> Any:
        import nltk

        path = [nltk.Tree("", [])]
        for part in self.walk():
            if part is None:
                path.pop()
            else:
                path[-1].append(nltk.Tree(part.label, []) if isinstance(part, Tree) else part)
                path += path[-1][-1:] if isinstance(part, Tree) else ()
        return path[0][0]

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _repr_html_(self) -> str:
        """Within the page, and not as an image, it takes the colour of a dark theme's text."""
        return self.to_svg()

    def __str__(self) -> str:
        parts = [
            ")" if p is None else " (" + p.label if isinstance(p, Tree) else " " + _as_leaf(p)
            for p in self.walk()
        ]
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and _flattened(self) == _flattened(other)

    def __hash__(self) -> int:
        return hash(_flattened(self))

    def __reduce__(self) -> tuple[Any, ...]:
        spans = [part.span for part in self.walk() if isinstance(part, Tree)]
        return _unflattened, (_flattened(self), self.logprob, spans, self.has_characters)


def tree_of_nodes(nodes: Any, labels: list[Any], words: list[str], input: Any, vocabulary: Any) -> Tree:
    """Make a tree of a vector of TreeNode, which is left empty. The Vocabulary spells the Input's tokens."""
    path, ends, position = [Tree("")], [-1], nodes[0].start
    for at in range(nodes.size() + 1):
        while True:
            mother, is_over = path[-1], ends[-1] == at
            if len(path) > 1:
                tokens = input.tokens[position : mother.end if is_over else nodes[at].start]
                mother.children.extend([vocabulary.spell(vocabulary.term_for(token)) for token in tokens])
            if not is_over:
                break
            position = mother.end
            del path[-1], ends[-1]
        if at == nodes.size():
            break
        if nodes[at].label < 0:
            mother.children.append(words[~nodes[at].label])
            position = nodes[at].end
            continue
        tree = Tree(labels[nodes[at].label])
        tree.span, tree.has_characters = (nodes[at].start, nodes[at].end), input.has_characters
        mother.children.append(tree)
        path.append(tree)
        ends.append(nodes[at].after)
        position = tree.start
    nodes.clear()
    return path[0].children[0]


def _as_leaf(word: str) -> str:
    """Brackets are spelled as in the Penn Treebank. A last backslash must not seem to escape one."""
    if "(" in word or ")" in word:
        word = word.replace("(", "-LRB-").replace(")", "-RRB-")
    return word + " " if word.endswith("\\") else word


def _flattened(tree: Tree) -> tuple[tuple[str] | str | None, ...]:
    return tuple([(part.label,) if isinstance(part, Tree) else part for part in tree.walk()])


def _unflattened(
    parts: tuple[tuple[str] | str | None, ...],
    logprob: float | None,
    spans: Iterable[Any] = (),
    has_characters: bool = False,
) -> Tree:
    path, spans = [Tree("")], iter(spans)
    for part in parts[:-1]:
        if part is None:
            path.pop()
        elif isinstance(part, str):
            path[-1].children.append(part)
        else:
            path.append(Tree(part[0]))
            path[-1].span, path[-1].has_characters = next(spans, None), has_characters
            path[-2].children.append(path[-1])
    path[1].logprob = logprob
    return path[1]
