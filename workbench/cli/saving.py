"""What `parse` writes to files."""

import os

from hornbeam.api.parser import Parser
from hornbeam.api.records import first_few, ranked
from hornbeam.api.wording import plural
from hornbeam.cli.output import complain, write_page
from hornbeam.cli.view import View
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.result import Result
from hornbeam.pages.readings import USUAL_TREES, Gallery
from hornbeam.render import exports


class Outputs:
    """The page and the exports, which are written once every sentence is done."""

    def __init__(
        self, parser: Parser, view: View, html: str | None, trees: str | None, forest: str | None
    ) -> None:
        for path, is_forest in ((trees, False), (forest, True)):
            if path:
                exports.check_name(path, is_forest)
        self._grammar, self._view, self._paths = parser.grammar, view, (html, trees, forest)
        self._gallery = Gallery(parser.grammar.weighted, max(view.best or view.limit, USUAL_TREES))
        self._trees: list[Tree] = []
        self._first: tuple[str, Result] | None = None
        self._count = 0

    def add(self, text: str, result: Result, remark: str) -> None:
        if result.file or any(type(token) is Lattice for token in result.input):
            # A page may be mailed, so it has no paths.
            text = os.path.basename(text)
        (html, trees, _), view = self._paths, self._view
        self._first, self._count = self._first or (text, result), self._count + 1
        if html:
            self._gallery.add(text, result, remark)
        if trees:
            found = (
                ranked(result, view.best, view.arguments)
                if view.best
                else result.trees(arguments=view.arguments)
            )
            self._trees += first_few(found, view.best or view.limit)[0]

    def write(self) -> None:
        (html, trees, forest), (text, result) = self._paths, self._first or ("", None)
        if html:
            title = text if self._count == 1 else plural(self._count, "sentence")
            write_page(html, title, self._grammar, {"Trees": self._gallery.section()})
        if trees and self._trees:
            write_safely(trees, exports.of_trees(trees, self._trees))
        if forest and result:
            write_safely(forest, exports.of_forest(forest, result))
        for path in filter(None, (not self._trees and trees, not result and forest)):
            complain(f"{path} is not written, as there is no tree")
