"""How a grammar, a tree or a result gets its picture, though only the workbench knows how to draw one."""

from collections.abc import Callable

# Takes the name of a form, such as "svg" or "html", and the thing to draw. `hornbeam/__init__.py` sets it.
drawn: Callable[[str, object], str]
