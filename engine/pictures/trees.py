"""A tree, for a page or a paper."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from hornbeam.dsl.errors import legible
from hornbeam.dsl.markup import Markup, tag
from hornbeam.engine.pictures.canvas import path, svg, text, text_width
from hornbeam.engine.tree import Tree

_GAP, _MARGIN, _ROW = 14, 8, 46
_SMALL, _MOST_ARGUMENTS = 11, 26
_ARGUMENTS = re.compile(r"(.+?)([(\[].*[)\]](?:/.*)?)", re.DOTALL)
_LATEX = {char: f"\\{char}" for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


@dataclass
class _Box:
    """A node, with the room that it and all under it take."""

    name: str
    arguments: str
    depth: int
    start: int
    end: int = 0
    is_word: bool = False
    children: "list[_Box]" = field(default_factory=list)
    width: float = 0
    left: float = 0
    x: float = 0

    @property
    def own_width(self) -> float:
        return max(text_width(self.name), text_width(self.arguments, _SMALL, _MOST_ARGUMENTS)) + _GAP


def _boxes(tree: Tree) -> list[_Box]:
    """Parents first."""
    boxes: list[_Box] = []
    above: list[_Box] = []
    position = 0
    for part in tree.walk():
        if part is None:
            above.pop().end = position
            continue
        if isinstance(part, Tree):
            parts = _ARGUMENTS.fullmatch(part.label)
            box = _Box(parts[1] if parts else part.label, parts[2] if parts else "", len(above), position)
        else:
            box, position = _Box(part, "", len(above), position, position + 1, is_word=True), position + 1
        boxes.append(box)
        if above:
            above[-1].children.append(box)
        above += [box] * (not box.is_word)
    return boxes


def _place(boxes: list[_Box]) -> None:
    for box in reversed(boxes):
        box.width = max(box.own_width, sum(child.width for child in box.children))
    for box in boxes:
        left = box.left + (box.width - sum(child.width for child in box.children)) / 2
        for child in box.children:
            child.left, left = left, left + child.width
    for box in reversed(boxes):
        middle = (box.children[0].x + box.children[-1].x) / 2 if box.children else box.left + box.width / 2
        box.x = min(max(middle, box.left + box.own_width / 2), box.left + box.width - box.own_width / 2)


def as_svg(trees: Iterable[Tree]) -> Markup:
    """One under another. Each phrase has its label and span in `data-phrase`."""
    parts, titles, width, top = [], [], 0.0, _MARGIN + 14
    for tree in trees:
        _place(boxes := _boxes(tree))
        row = _ROW + 10 * any(box.arguments for box in boxes)
        lines: list[str | float] = []
        for box in boxes:
            x, y = round(box.x + _MARGIN), top + box.depth * row
            for child in box.children:
                lines += (
                    "M",
                    x,
                    y + (20 if box.arguments else 7),
                    "L",
                    round(child.x + _MARGIN),
                    y + row - 16,
                )
            parts.append(_node(box, x, y))
            if not box.is_word and not box.children:
                parts.append(text("ε", x, y + (34 if box.arguments else 20), opacity=0.6))
        parts.append(path(*lines))
        titles.append(str(tree)[:300])
        width, top = max(width, boxes[0].width), top + (max(box.depth for box in boxes) + 1) * row + 10
    return svg(width + 2 * _MARGIN, max(top - 28, 1), "; ".join(titles), parts, "tree")


def _node(box: _Box, x: int, y: int) -> Markup:
    if box.is_word:
        return text(box.name, x, y, class_="word", font_style="italic")
    width = round(box.own_width - 4)
    return tag(
        "g",
        tag(
            "rect",
            x=x - width // 2,
            y=y - 15,
            width=width,
            height=34 if box.arguments else 21,
            rx=4,
            fill="none",
        ),
        text(box.name, x, y, font_weight=600),
        [text(box.arguments, x, y + 14, _MOST_ARGUMENTS, font_size=_SMALL, opacity=0.8)]
        * bool(box.arguments),
        data_phrase=f"{box.start} {box.end} {box.name} {len(box.children) and box.children[-1].start}",
    )


def dot_string(content: str) -> str:
    """Graphviz reads escapes and entities in a label."""
    return '"' + legible(content).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def as_dot(trees: Iterable[Tree]) -> str:
    lines = ["digraph trees {", "  ordering=out", "  node [shape=plaintext]", "  edge [dir=none]"]
    boxes = [box for tree in trees for box in _boxes(tree)]
    numbers = {id(box): number for number, box in enumerate(boxes)}
    for number, box in enumerate(boxes):
        font = ', fontname="Times-Italic"' * box.is_word
        lines.append(f"  n{number} [label={dot_string(box.name + box.arguments)}{font}]")
        lines += (f"  n{number} -> n{numbers[id(child)]}" for child in box.children)
    return "\n".join([*lines, "}\n"])


def as_latex(trees: Iterable[Tree]) -> str:
    """For the package `forest`."""

    def escaped(content: str) -> str:
        return "".join(_LATEX.get(char, char) for char in legible(content))

    found = ""
    for tree in trees:
        found, depth = found + r"\begin{forest}", 0
        for part in tree.walk():
            if isinstance(part, Tree):
                found, depth = f"{found}\n{'  ' * min(depth + 1, 30)}[{{{escaped(part.label)}}}", depth + 1
            elif part is None:
                found, depth = found + "]", depth - 1
            else:
                found += f" [{{\\textit{{{escaped(part)}}}}}]"
        found += "\n\\end{forest}\n"
    return found
