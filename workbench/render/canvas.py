"""What all SVG pictures share. They are drawn in the colour of the text around them, and need no style sheet."""

import re
from collections.abc import Iterable

from hornbeam.dsl.model.errors import display_width, legible
from hornbeam.render.markup import Markup, tag

FONT_SIZE = 14
# Words are set larger on a page, and bold letters take as much room as larger ones.
WORD_SIZE, BOLD_SIZE = 15, 15.5
# In ems, after DejaVu, which is the widest of the usual fonts.
_WIDTHS = dict.fromkeys(" !'(),-./:;I[]fijlrt|", 0.4) | dict.fromkeys("%&<=>@MWmw", 1.02)
_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
_RIGHT_TO_LEFT = re.compile(f"({_LETTER}+(?: +{_LETTER}+)*)")


def svg(width: float, height: float, title: str, parts: Iterable[str], kind: str) -> Markup:
    return tag(
        "svg",
        parts,
        xmlns="http://www.w3.org/2000/svg",
        class_=kind,
        role="img",
        aria_label=title,
        width=round(width),
        height=round(height),
        viewBox=f"0 0 {round(width)} {round(height)}",
        font_family="system-ui, sans-serif",
        font_size=FONT_SIZE,
        text_anchor="middle",
        fill="currentColor",
    )


def isolated(content: str, element: str = "bdi") -> list[str]:
    """Right-to-left words in elements of their own, or else they would reorder the numbers and brackets nearby."""
    return [
        tag(element, part, style="unicode-bidi: isolate") if at % 2 else part
        for at, part in enumerate(_RIGHT_TO_LEFT.split(content))
    ]


def text(content: str, x: float, y: float, max_length: int | None = 60, **attributes: object) -> Markup:
    """If it is cut short, the whole is its tooltip."""
    shown = _shortened(content, max_length)
    whole = [] if shown == legible(content) else [tag("title", content[:2000])]
    return tag("text", isolated(shown, "tspan"), whole, x=x, y=y, **attributes)


def text_width(content: str, size: float = WORD_SIZE, max_length: int | None = 60) -> float:
    """An estimate, as the font is the reader's."""
    return size * sum(map(_ems, _shortened(content, max_length)))


def _ems(char: str) -> float:
    if char.isascii():
        return _WIDTHS.get(char, 0.82 if char.isupper() else 0.63)
    return 1.0 if char.isupper() else min(0.7 * display_width(char), 1.1)


def path(*steps: str | float, **attributes: object) -> Markup:
    route = " ".join(step if isinstance(step, str) else f"{step:.6g}" for step in steps)
    return tag(
        "path", **{"d": route, "fill": "none", "stroke": "currentColor", "stroke_opacity": 0.5} | attributes
    )


def _shortened(content: str, max_length: int | None) -> str:
    shown = legible(content)
    return shown if max_length is None or len(shown) <= max_length else shown[: max_length - 1] + "…"
