"""Loading a grammar."""

import os
import warnings
from collections.abc import Iterable

from hornbeam.dsl.disk.decoding import FilePath
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.environment import Environment, Host, Interpreter
from hornbeam.dsl.notations.loading import read_file, read_grammar

_MAX_WARNINGS = 10


class GrammarWarning(UserWarning):
    """Something in a grammar is likely a mistake, but does not stop it from loading."""


def load(
    path: FilePath,
    format: str | None = None,
    encoding: str | None = None,
    library: Iterable[FilePath] | FilePath = (),
    trust: bool = False,
    *,
    token_rules: Iterable[str] | str = (),
    layout: Iterable[str] | str = (),
) -> Grammar:
    """Read a grammar file. Without `format` its extension tells the notation, and the default is a DCG.

    Without `encoding`, it is Unicode or a Western code page. `library` names folders in which library(...) is
    looked for. With `trust`, the goals that run while the file loads may use files, processes and the network,
    and a message may quote a file outside the grammar's folder.
    `token_rules` and `layout` give a specification's grammar a lexer. Each is a list of rules' names, and
    token_rules="capitals" stands for the rules named in capitals that the other rules call.
    Raises GrammarError if the file is faulty or cannot be read.
    """
    return _with_warnings(read_file(path, format, encoding, environment(library, trust, token_rules, layout)))


def loads(
    text: str,
    format: str = "dcg",
    library: Iterable[FilePath] | FilePath = (),
    trust: bool = False,
    *,
    token_rules: Iterable[str] | str = (),
    layout: Iterable[str] | str = (),
) -> Grammar:
    """Read a grammar from a string. Raises GrammarError if it is faulty."""
    if not isinstance(text, str):
        raise TypeError(f"loads takes the text of a grammar, not {type(text).__name__}; load takes a file")
    return _with_warnings(
        read_grammar(Source(text), format, environment(library, trust, token_rules, layout))
    )


def environment(
    library: Iterable[FilePath] | FilePath,
    trust: bool,
    token_rules: Iterable[str] | str = (),
    layout: Iterable[str] | str = (),
) -> Environment:
    def make_interpreter(grammar: Grammar, host: Host) -> Interpreter:
        # Most files run nothing while they load, and start sooner without these.
        from hornbeam.engine.run.loading import LoadTimeSolver
        from hornbeam.prolog.process.fallback import Fallback

        return LoadTimeSolver(grammar, host, lambda plan: Fallback(plan, trust))

    folders = tuple(
        map(os.fsdecode, [library] if isinstance(library, str | bytes | os.PathLike) else library)
    )
    for folder in (folder for folder in folders if not os.path.isdir(folder)):
        raise GrammarError("there is no such folder to look for libraries in", Place(folder, 0, 0))
    return Environment(make_interpreter, folders, trust, _names(token_rules), _names(layout))


def _names(given: Iterable[str] | str | None) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else tuple(given or ())
    if not all(isinstance(name, str) for name in names):
        raise TypeError(f"token_rules and layout take the names of rules, not {given!r}")
    return names


def from_nltk(grammar: object) -> Grammar:
    """The same grammar as one of NLTK's: a CFG, a PCFG or a FeatureGrammar."""
    from hornbeam.dsl.notations.nltk_objects import read_nltk

    return _with_warnings(read_nltk(grammar))


def _with_warnings(grammar: Grammar) -> Grammar:
    notes = [str(note) for note in grammar.report.notes if note.level == "warning"]
    if len(notes) > _MAX_WARNINGS:
        notes[_MAX_WARNINGS:] = [f"{grammar.file}: and {len(notes) - _MAX_WARNINGS} more warnings"]
    for note in notes:
        warnings.warn(note.replace(": warning: ", ": ", 1), GrammarWarning, stacklevel=3)
    return grammar
