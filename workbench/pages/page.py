"""The frame of a page, and the templates of its sections."""

import os
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hornbeam.api.wording import duration, plural
from hornbeam.render.canvas import isolated
from hornbeam.render.markup import Markup, tag


@cache
def _templates() -> Environment:
    loader = PackageLoader("hornbeam.pages", "assets")
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters.update(
        plural=plural, duration=duration, isolated=lambda text: tag("span", isolated(text))
    )
    return templates


def render(template: str, **values: Any) -> Markup:
    return Markup(_templates().get_template(f"{template}.html").render(values))


def page(title: str, grammar_file: str, sections: dict[str, str]) -> bytes:
    """The sections are by heading. Only the name of the grammar's file is shown, as the page may be mailed."""
    style, script = (
        Markup((files("hornbeam.pages") / "assets" / name).read_text("utf-8"))
        for name in ("page.css", "page.js")
    )
    shown = {heading: body for heading, body in sections.items() if body}
    text = render(
        "page", title=title, file=os.path.basename(grammar_file), sections=shown, style=style, script=script
    )
    return text.encode("utf-8", "replace")
