"""Messages do not quote the files that an untrusted grammar loads from outside its own folder."""

import os

from hornbeam.dsl.model.errors import LIBRARY
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.notations.environment import Environment


def is_private(file: str, main: str, environment: Environment) -> bool:
    """Whether it lies outside the folder of an untrusted grammar, and outside those of the libraries."""
    if environment.trust or file == main:
        return False
    path = os.path.join(os.path.realpath(file), "")
    folders = (os.path.dirname(main), LIBRARY, *environment.folders)
    return not any(path.startswith(os.path.join(os.path.realpath(folder), "")) for folder in folders)


def withhold_private_text(grammar: Grammar, environment: Environment) -> None:
    """This comes after the cache, whose entries serve with and without trust."""
    grammar.report.private_files = [
        file for file in grammar.report.sources if is_private(file, grammar.file, environment)
    ]
    if grammar.report.private_files:
        grammar.report.notes, grammar.report.remarks = (
            list(map(grammar.report.printable, notes))
            for notes in (grammar.report.notes, grammar.report.remarks)
        )
        grammar.report.undefined = {
            key: grammar.report.printable(note) for key, note in grammar.report.undefined.items()
        }
