"""Trees drawn with text."""

from typing import NamedTuple

from hornbeam.dsl.model.errors import display_width, legible
from hornbeam.engine.reading.tree import Tree

# A larger tree is shown in brackets, as nobody would read a drawing of it.
_MAX_PARTS = 3000
_GAP = 2


class _Block(NamedTuple):
    """Lines of equal width, and the column of the stem that leads up from them."""

    lines: list[str]
    width: int
    stem: int


def draw(tree: Tree, width: int) -> str:
    """From the top down if that fits in `width` columns, and else as an outline."""
    parts = list(tree.walk())
    if len(parts) > _MAX_PARTS:
        return str(tree)
    fits = sum(display_width(word) + _GAP for word in tree.leaves()) <= width + _GAP
    if fits and (block := _picture(parts)).width <= width:
        return "\n".join(line.rstrip() for line in block.lines)
    return _outline(tree)


def _picture(parts: list[Tree | str | None]) -> _Block:
    labels: list[str] = []
    rows: list[list[_Block]] = [[]]
    for part in parts:
        if isinstance(part, Tree):
            labels.append(part.label)
            rows.append([])
        else:
            block = (
                _text(part) if part is not None else _under(_text(labels.pop()), rows.pop() or [_text("ε")])
            )
            rows[-1].append(block)
    return rows[0][0]


def _text(text: str) -> _Block:
    width = display_width(shown := legible(text))
    return _Block([shown], width, (width - 1) // 2)


def _under(label: _Block, children: list[_Block]) -> _Block:
    stems, width = [], -_GAP
    for child in children:
        stems.append(width + _GAP + child.stem)
        width += _GAP + child.width
    stem = (stems[0] + stems[-1]) // 2
    bar = [" "] * stems[0] + ["─"] * (stems[-1] - stems[0] + 1)
    for at in stems:
        bar[at] = "┬"
    bar[stems[0]], bar[stems[-1]] = "┌", "┐"
    bar[stem] = "│" if len(stems) == 1 else "┼" if stem in stems else "┴"
    below = ["".join(bar).ljust(width)]
    for row in range(max(len(child.lines) for child in children)):
        below.append(
            (" " * _GAP).join(c.lines[row] if row < len(c.lines) else " " * c.width for c in children)
        )
    left = max(0, label.stem - stem)
    right = max(0, label.width - label.stem - (width - stem))
    indent = left + stem - label.stem
    top = " " * indent + label.lines[0] + " " * (left + width + right - indent - label.width)
    return _Block(
        [top, *(" " * left + line + " " * right for line in below)], left + width + right, left + stem
    )


def _outline(tree: Tree) -> str:
    lines = []
    todo: list[tuple[Tree | str, str, str]] = [(tree, "", "")]
    while todo:
        part, lead, indent = todo.pop()
        if isinstance(part, str):
            lines.append(lead + legible(part))
        elif words := all(isinstance(child, str) for child in part.children) and (part.leaves() or ["ε"]):
            lines.append(f"{lead}{part.label}: {' '.join(map(legible, words))}")
        else:
            lines.append(lead + part.label)
            todo.append((part.children[-1], indent + "└─", indent + "  "))
            todo += ((child, indent + "├─", indent + "│ ") for child in part.children[-2::-1])
    return "\n".join(lines)
