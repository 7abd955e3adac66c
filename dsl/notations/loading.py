"""Read a grammar: from the cache, or by the reader for its notation."""

import copyreg
import marshal
import os
from contextlib import suppress
from importlib import import_module
from typing import Any

from hornbeam.dsl.disk import cache, serialisation
from hornbeam.dsl.disk.decoding import FilePath, read_grammar_source
from hornbeam.dsl.disk.folders import installed_packs
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import GrammarError, Place, withheld_error
from hornbeam.dsl.model.grammar import SPECIFICATION_NOTATIONS, FeatureLayout, Grammar
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.environment import Environment
from hornbeam.dsl.notations.other_tools import likelier_error, refuse_by_suffix
from hornbeam.dsl.notations.privacy import is_private, withhold_private_text
from hornbeam.dsl.notations.start import start_term

# A module in notations/ and its function. The module is only imported if the cache does not have the grammar.
_READERS = {
    "dcg": ("dcg", "read_dcg"),
    **dict.fromkeys(("cfg", "pcfg"), ("cfg", "read_cfg")),
    "fcfg": ("fcfg", "read_fcfg"),
    **dict.fromkeys(SPECIFICATION_NOTATIONS, ("bnf.lowering", "read_specification")),
}


def notation_of(path: FilePath) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    return extension if extension in _READERS else "dcg"


@collector_paused()
def read_grammar(source: Source, notation: str, environment: Environment | None = None) -> Grammar:
    environment = environment or Environment()
    grammar = _read(source, notation, environment)
    withhold_private_text(grammar, environment)
    return grammar


def _read(source: Source, notation: str, environment: Environment) -> Grammar:
    refuse_by_suffix(source)
    try:
        return _read_notation(source, notation, environment)
    except GrammarError as error:
        if likelier := likelier_error(source, notation):
            raise likelier from None
        if not error.line or not is_private(error.file, source.name, environment):
            raise
        place = Place(error.file, error.line)
    # Outside the handler, so that the first error is not kept as the context of this one.
    raise withheld_error(place)


def _read_notation(source: Source, notation: str, environment: Environment) -> Grammar:
    if notation not in _READERS:
        raise ValueError(f"unknown format {notation!r}; the formats are {', '.join(_READERS)}")
    if len(source.text) > limits.GRAMMAR_CHARACTERS:
        raise source.fault(f"a grammar may have at most {limits.GRAMMAR_CHARACTERS:,} characters")
    # Only Prolog files load others, or run code.
    options: list[object] = [environment if notation == "dcg" else notation]
    if notation in SPECIFICATION_NOTATIONS:
        options += [environment.token_rules, environment.layout]
    elif environment.token_rules or environment.layout:
        hint = "a DCG declares them with :- tokens([...]). and :- layout([...])."
        raise source.fault("token rules and layout can only be given for ABNF, EBNF and BNF", hint)
    module, function = _READERS[notation]
    try:
        read = getattr(import_module(f"hornbeam.dsl.notations.{module}"), function)
        grammar: Grammar = read(source, *options)
    except RecursionError:
        raise source.fault("something in this grammar is nested too deeply") from None
    if not grammar.clauses:
        start_term(grammar, None)
    return grammar


@collector_paused()
def read_file(
    path: FilePath,
    notation: str | None = None,
    encoding: str | None = None,
    environment: Environment | None = None,
) -> Grammar:
    source, notation = read_grammar_source(path, encoding), notation or notation_of(path)
    environment = environment or Environment()
    libraries = environment.folders, installed_packs() if notation == "dcg" else ()
    options = libraries, environment.token_rules, environment.layout
    name = cache.digest("grammar", notation, source.name, os.path.abspath(path), options, source.text)
    if (grammar := _restored(entry := cache.fetch(name), source)) is None:
        grammar = _read(source, notation, environment)
        if environment.may_be_cached:
            parts = _digests(grammar.report.sources), environment.absent, serialisation.encode(grammar)
            cache.store(name, entry := marshal.dumps(parts, 2))
    if environment.may_be_cached:
        # The same files can give another grammar, as when a condition asks whether some other file exists.
        grammar.digest = cache.digest(name, entry)
    withhold_private_text(grammar, environment)
    return grammar


def _digests(sources: dict[str, Source]) -> dict[str, str]:
    """Of the files that the first one loads."""
    return {name: cache.digest(source.text) for name, source in list(sources.items())[1:]}


def _restored(entry: bytes | None, main: Source) -> Grammar | None:
    with suppress(GrammarError, EOFError, LookupError, TypeError, ValueError):
        if entry is not None:
            digests, absent, data = marshal.loads(entry)
            sources = {main.name: main} | {name: read_grammar_source(name, main.encoding) for name in digests}
            is_current = _digests(sources) == digests and not any(map(os.path.isfile, absent))
            return decoded(data, sources) if is_current else None
    return None


def decoded(data: bytes, sources: dict[str, Source]) -> Grammar:
    """From its stored form."""
    return serialisation.decode(data, sources, _layout)


def _layout(*data: Any) -> FeatureLayout:
    from hornbeam.dsl.features.layout import Layout

    return Layout.from_data(*data)


def _pickled(grammar: Grammar) -> tuple[Any, ...]:
    """The stored form is flat, where pickle itself would recurse through every term."""
    texts = {name: Source(source.text, name) for name, source in grammar.report.sources.items()}
    return decoded, (serialisation.encode(grammar), texts)


copyreg.pickle(Grammar, _pickled)
