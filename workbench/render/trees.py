"""A tree, for a page or a paper."""

import math
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate

from hornbeam.dsl.model.errors import legible
from hornbeam.engine.reading.tree import Tree
from hornbeam.render.canvas import BOLD_SIZE, path, svg, text, text_width
from hornbeam.render.markup import Markup, tag

_GAP, _MARGIN, _ROW = 14, 8, 46
# Of arguments: the size of their font, the height of a line, and the fewest characters that a line has room for.
_SMALL, _LINE, _SHORTEST_LINE = 11, 13, 26
_ARGUMENTS = re.compile(r"(.+?)([(\[].*[)\]](?:/.*)?)", re.DOTALL)
_PIECE = re.compile(r"[^, ]*[, ]+|[^, ]+")
_VARIABLE = re.compile(r"""'[^']*'|"[^"]*"|\b([A-Z_]\w*)""")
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
    # Its arguments, wrapped, and the room that they and its name take.
    lines: list[str] = field(default_factory=list)
    own_width: float = 0

    @property
    def height(self) -> int:
        """Below the baseline of its name."""
        return 7 + _LINE * len(self.lines)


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
        if not box.is_word:
            above.append(box)
    return boxes


def _wrapped(arguments: str, max_lines: int | None) -> list[str]:
    """After commas where that can be done. A long text gets longer lines, so that it makes no tower."""
    whole = legible(arguments)
    room = _SHORTEST_LINE if max_lines else max(_SHORTEST_LINE, round(2.5 * math.sqrt(len(whole))))
    lines: list[str] = []
    for piece in _PIECE.finditer(whole):
        if lines and len(lines[-1]) + len(piece[0]) <= room:
            lines[-1] += piece[0]
        else:
            lines += (piece[0][at : at + room] for at in range(0, len(piece[0]), room))
        if max_lines and len(lines) > max_lines:
            return [*lines[: max_lines - 1], lines[max_lines - 1] + "…"]
    return lines


def _place(boxes: list[_Box], max_lines: int | None) -> None:
    for box in reversed(boxes):
        box.lines = _wrapped(box.arguments, max_lines)
        widths = [text_width(line, _SMALL, None) for line in box.lines]
        box.own_width = _GAP + max([text_width(box.name, BOLD_SIZE, None), *widths])
        box.width = max(box.own_width, sum(child.width for child in box.children))
    for box in boxes:
        left = box.left + (box.width - sum(child.width for child in box.children)) / 2
        for child in box.children:
            child.left, left = left, left + child.width
    for box in reversed(boxes):
        middle = (box.children[0].x + box.children[-1].x) / 2 if box.children else box.left + box.width / 2
        box.x = min(max(middle, box.left + box.own_width / 2), box.left + box.width - box.own_width / 2)


def as_svg(trees: Iterable[Tree], max_lines: int | None = None) -> Markup:
    """One under another. Arguments that take more than `max_lines` are cut, and whole in a tooltip."""
    parts, titles, width, top = [], [], 0.0, _MARGIN + 14
    for tree in trees:
        _place(boxes := _boxes(tree), max_lines)
        heights = [0] * (max(box.depth for box in boxes) + 1)
        for box in boxes:
            heights[box.depth] = max(heights[box.depth], _ROW + _LINE * len(box.lines))
        ys = list(accumulate(heights, initial=top))
        lines: list[str | float] = []
        for box in boxes:
            x, y = round(box.x + _MARGIN), ys[box.depth]
            if box.children:
                # Lines fan out only under the tallest label of the row, so that they cross none.
                fork = ys[box.depth + 1] - _ROW + 7
                lines += ("M", x, y + box.height, "V", fork)
                for child in box.children:
                    lines += ("M", x, fork, "L", round(child.x + _MARGIN), ys[child.depth] - 16)
            parts.append(_node(box, x, y))
            if not box.is_word and not box.children:
                parts.append(text("ε", x, y + box.height + 13, opacity=0.6))
        parts.append(path(*lines))
        titles.append(str(tree)[:300])
        width, top = max(width, boxes[0].width), ys[-1] + 10
    return svg(width + 2 * _MARGIN, max(top - 28, 1), "; ".join(titles), parts, "tree")


def _node(box: _Box, x: int, y: int) -> Markup:
    """Two trees are compared by `data-phrase`, which is the name and the span, and by `data-arguments`."""
    if box.is_word:
        return text(box.name, x, y, None, class_="word", font_style="italic")
    width = round(box.own_width - 4)
    is_cut = "".join(box.lines) != legible(box.arguments)
    return tag(
        "g",
        [tag("title", box.arguments[:2000])] if is_cut else [],
        tag("rect", x=x - width // 2, y=y - 15, width=width, height=14 + box.height, rx=4, fill="none"),
        text(box.name, x, y, None, font_weight=600),
        (
            text(line, x, y + 1 + _LINE * number, None, font_size=_SMALL, opacity=0.8)
            for number, line in enumerate(box.lines, 1)
        ),
        data_phrase=f"{box.start} {box.end} {box.name} {len(box.children) and box.children[-1].start}",
        data_arguments=_fingerprint(box.arguments) if box.arguments else None,
    )


def _fingerprint(arguments: str) -> int:
    """The names of a DCG's variables depend on the rest of the tree, so they do not count."""
    numbers: dict[str, int] = {}

    def renamed(match: re.Match[str]) -> str:
        return f"_{numbers.setdefault(match[1], len(numbers))}" if match[1] else match[0]

    plain = _VARIABLE.sub(renamed, arguments) if arguments.startswith("(") else arguments
    return zlib.crc32(plain.encode("utf-8", "replace"))


def dot_string(content: str) -> str:
    """Graphviz reads escapes and entities in a label."""
    return '"' + legible(content).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def as_dot(trees: Iterable[Tree]) -> str:
    lines = ["digraph trees {", "  ordering=out", "  node [shape=plaintext]", "  edge [dir=none]"]
    boxes = [box for tree in trees for box in _boxes(tree)]
    numbers = {id(box): number for number, box in enumerate(boxes)}
    for number, box in enumerate(boxes):
        font = ', fontname="Times-Italic"' if box.is_word else ""
        lines.append(f"  n{number} [label={dot_string(box.name + box.arguments)}{font}]")
        lines += (f"  n{number} -> n{numbers[id(child)]}" for child in box.children)
        if not box.is_word and not box.children:
            lines += [f'  e{number} [label="ε"]', f"  n{number} -> e{number}"]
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
                if not part.children:
                    found += r" [{$\varepsilon$}]"
            elif part is None:
                found, depth = found + "]", depth - 1
            else:
                found += f" [{{\\textit{{{escaped(part)}}}}}]"
        found += "\n\\end{forest}\n"
    return found
