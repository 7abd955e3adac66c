"""HTML and SVG elements, built so that text stays text."""

from collections.abc import Iterable

# XML cannot hold the control characters and the surrogates, even escaped.
_ESCAPES = dict.fromkeys(
    [*range(9), 11, 12, *range(14, 32), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF], "\ufffd"
) | {ord(char): f"&{name};" for char, name in {"&": "amp", "<": "lt", ">": "gt", '"': "quot"}.items()}


class Markup(str):
    """Has been escaped already. Jinja knows that by this method."""

    def __html__(self) -> str:
        return self


def tag(name: str, *children: "str | Iterable[str]", **attributes: object) -> Markup:
    """In an attribute's name, `_` stands for `-`, and is dropped at the end. One that is None is left out."""
    shown = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(f"{value:.5g}" if type(value) is float else str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    parts = (part for child in children for part in ([child] if isinstance(child, str) else child))
    return Markup(f"<{name}{shown}>{''.join(map(_escaped, parts))}</{name}>")


def _escaped(text: str) -> str:
    return text if isinstance(text, Markup) else text.translate(_ESCAPES)
