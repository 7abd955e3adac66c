"""A parse tree. Trees can be as deep as a sentence is long, so nothing here recurses."""

from collections.abc import Iterable, Iterator
from typing import Any

from hornbeam.dsl.model import display


class Tree:
    """A `label` over `children`, which are trees and words. A whole tree may have a `logprob`."""

    label: str
    children: "list[Tree | str]"
    logprob: float | None

    def __init__(self, label: str, children: "Iterable[Tree | str]" = ()) -> None:
        self.label = label
        self.children = list(children)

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
            ")" if p is None else " (" + p.label if isinstance(p, Tree) else " " + p for p in self.walk()
        ]
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and _flattened(self) == _flattened(other)

    def __hash__(self) -> int:
        return hash(_flattened(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unflattened, (_flattened(self), self.logprob)


def _flattened(tree: Tree) -> tuple[tuple[str] | str | None, ...]:
    return tuple([(part.label,) if isinstance(part, Tree) else part for part in tree.walk()])


def _unflattened(parts: tuple[tuple[str] | str | None, ...], logprob: float | None) -> Tree:
    path = [Tree("")]
    for part in parts[:-1]:
        if part is None:
            path.pop()
        elif isinstance(part, str):
            path[-1].children.append(part)
        else:
            path.append(Tree(part[0]))
            path[-2].children.append(path[-1])
    path[1].logprob = logprob
    return path[1]
