"""What all SVG pictures share. They are drawn in the colour of the text around them, and need no style sheet."""

from collections.abc import Iterable

from hornbeam.dsl.errors import display_width, legible
from hornbeam.dsl.markup import Markup, tag

FONT_SIZE = 14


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


def text(content: str, x: float, y: float, most: int = 60, **attributes: object) -> Markup:
    """If it is cut short, the whole is its tooltip."""
    whole = [tag("title", content[:2000])] * (len(legible(content)) > most)
    return tag("text", _shortened(content, most), whole, x=x, y=y, **attributes)


def text_width(content: str, size: float = FONT_SIZE, most: int = 60) -> float:
    """An estimate, as the font is the reader's."""
    shown = _shortened(content, most)
    return size * (0.56 * display_width(shown) + 0.17 * sum(char.isupper() or char in "mw" for char in shown))


def path(*steps: str | float, **attributes: object) -> Markup:
    route = " ".join(step if isinstance(step, str) else f"{step:.6g}" for step in steps)
    return tag(
        "path", **{"d": route, "fill": "none", "stroke": "currentColor", "stroke_opacity": 0.5} | attributes
    )


def _shortened(content: str, most: int) -> str:
    shown = legible(content)
    return shown if len(shown) <= most else shown[: most - 1] + "…"
