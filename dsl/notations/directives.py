"""Directives. Those that shape a grammar are obeyed; none is ever run as a goal."""

import os
from collections.abc import Callable
from typing import NamedTuple

from hornbeam.dsl.disk.decoding import read_grammar_source
from hornbeam.dsl.model.errors import LIBRARY, Place
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.grammar import Clause
from hornbeam.dsl.model.operators import TYPES
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Key,
    String,
    Struct,
    Term,
    args_of,
    is_a,
    is_callable,
    key_of,
    make_list,
    operands,
)
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.free_order import Precedence
from hornbeam.dsl.notations.modules import Module
from hornbeam.dsl.notations.nonterminals import complete_start
from hornbeam.dsl.syntax.reader import QUOTE_FLAGS, Reader

# The libraries of nonterminals that Hornbeam has a version of.
_OWN_LIBRARIES = {
    "dcg/basics": "basics.pl",
    "http/dcg_basics": "basics.pl",
    "dcg/high_order": "high_order.pl",
}
# Those that SWI-Prolog loads on demand, by the predicates that make it do so.
_AUTOLOADED = {
    "pure_input.pl": {("syntax_error", 3), ("lazy_list_location", 3), ("lazy_list_character_count", 3)},
}
_LIBRARY_OPERATORS = {
    "clpfd": r"760 yfx #<==>, 750 xfy #==>, 750 yfx #<==, 740 yfx #\/, 730 yfx #\, 720 yfx #/\, 710 fy #\, "
    r"700 xfx #> #< #>= #=< #= #\= in ins in_set, 450 xfx .., 150 fx #",
    "clpb": "300 fy ~, 500 yfx #",
    "record": "1150 fx record",
    "persistency": "1150 fx persistent",
}
_LOADS = ("use_module", "ensure_loaded", "consult", "reexport", "autoload", "load_files")
_HARMLESS = ("discontiguous", "encoding", "meta_predicate", "multifile", "public", "style_check", "det")
_DEEPEST_NESTING = 40


class _Site(NamedTuple):
    """Where a directive stands."""

    place: Place
    reader: Reader
    module: Module


class Directives:
    """What the directives have said so far, in all the files of one grammar."""

    def __init__(self, builder: Builder, consult: Callable[[Source, Module, str], str]) -> None:
        self._builder = builder
        self._grammar = builder.grammar
        self._consult = consult
        self.modules = [Module("user")]
        self.weights_allowed = True
        self.extraposition = self.annotated = False
        self.precedences: list[Precedence] = []
        # The start term can only be completed once every rule has been read.
        self.start: Callable[[], Term] | None = None
        self._loaded = {os.path.realpath(builder.grammar.file): self.modules[0]}
        self._depth = 0
        # For each open `:- if` or block of tests: whether it is being read, or None if it is over.
        self._blocks: list[bool | None] = []

    @property
    def skipping(self) -> bool:
        return not all(self._blocks)

    def run(self, goal: Term, place: Place, reader: Reader, module: Module) -> None:
        site = _Site(place, reader, module)
        for part in map(unqualified, operands(goal, ",")):
            name = key_of(part)[0] if is_callable(part) else ""
            if self._block(name, part, site) or self.skipping or name in _HARMLESS:
                continue
            if not self._obey(name, args_of(part), site):
                text = write(part, self._grammar.operators, own_names)
                self._builder.note(place, f"skipped the directive {text[:60]}", "note")

    def _block(self, name: str, goal: Term, site: _Site) -> bool:
        blocks = self._blocks
        if name == "begin_tests":
            blocks.append(None)
        elif name == "if" and args_of(goal):
            blocks.append(None if self.skipping else self._holds(goal.args[0], site))
        elif name not in ("elif", "else", "endif", "end_tests"):
            return False
        elif not blocks:
            raise site.reader.source.error(site.place, f"this {name} has no beginning")
        elif name.startswith("end"):
            blocks.pop()
        else:
            blocks[-1] = None if blocks[-1] is not False else all(self._holds(c, site) for c in args_of(goal))
        return True

    def _holds(self, condition: Term, site: _Site) -> bool:
        if is_a(condition, "\\+", 1):
            return not self._holds(condition.args[0], site)
        if is_a(condition, "current_prolog_flag", 2) and condition.args[0] == "dialect":
            return bool(condition.args[1] == "swi")
        if condition not in ("true", "false", "fail"):
            self._builder.note(
                site.place, "took this condition to be false, as directives are not run", "note"
            )
        return bool(condition == "true")

    def _obey(self, name: str, args: tuple[Term, ...], site: _Site) -> bool:
        grammar = self._grammar
        match name, args:
            case "start", [term]:
                self.start = lambda: complete_start(grammar, term, site.reader.source, site.place)
            case "extraposition", []:
                self.extraposition = True
                grammar.operators.define(1001, "xfy", "...")
            case "precedes", [before, after]:
                self.precedences.append(Precedence(before, after, site.place))
            case "open_categories", [categories] if all(map(is_callable, _members(categories))):
                grammar.open_categories += _members(categories)
            case "labels", ["annotated"]:
                self.annotated = True
            case "unknown_words", ["shapes"]:
                grammar.guesses_words = True
            case "word_length", [int(length)] if length > 0:
                grammar.word_length = length
            case "op", [priority, kind, names]:
                self._declare_operators(priority, kind, names, site)
            case "set_prolog_flag", ["double_quotes", value] if value in QUOTE_FLAGS:
                site.reader.double_quotes = value
            case "module", [str(module), exports]:
                self._declare_module(module, exports, site)
            case "dynamic" | "thread_local", [specs]:
                grammar.dynamic.update(_indicators(specs))
            case "assert" | "assertz", [fact] if is_callable(fact) and key_of(fact)[0] not in (":-", ":"):
                grammar.dynamic.add(key_of(fact))
                site.module.entries.append(Clause(fact, "true", site.place))
            case "table", [specs] if len(keys := _indicators(specs)) == len(_members(specs)):
                grammar.tabled.update(keys)
            case "include", [path]:
                source = read_grammar_source(self._neighbour(path, site), site.reader.source.encoding)
                site.reader.double_quotes = self._read(source, site.module, site.reader.double_quotes, site)
            case "[|]", [_, _]:
                for path in _members(Struct(CONS, *args)):
                    self._load(path, None, site)
            case _, [paths, *only] if name in _LOADS:
                for path in _members(paths):
                    self._load(path, only[0] if only and name != "load_files" else None, site)
            case _:
                return False
        return True

    def _declare_operators(self, priority: Term, kind: Term, names: Term, site: _Site) -> None:
        error = site.reader.source.error
        if type(priority) is not int or not 0 <= priority <= 1200:
            raise error(site.place, "the priority of an operator is an integer from 0 to 1200")
        if kind not in TYPES:
            raise error(site.place, f"the type of an operator is one of {', '.join(TYPES)}")
        for name in map(unqualified, _members(names)):
            if type(name) is not str or name == ",":
                raise error(site.place, f"{write(name)} cannot be an operator")
            self._grammar.operators.define(priority, kind, name)
            self._grammar.declarations.append(Struct("op", priority, kind, name))
            self.weights_allowed &= name != "::"

    def _declare_module(self, name: str, exports: Term, site: _Site) -> None:
        site.module.name = name
        site.module.exports += _indicators(exports)
        for export in _members(exports):
            if is_a(export, "op", 3):
                self._obey("op", export.args, site)

    def _read(self, source: Source, module: Module, double_quotes: str, site: _Site) -> str:
        if self._depth >= _DEEPEST_NESTING:
            raise site.reader.source.error(site.place, f"{source.name} includes itself")
        self._depth += 1
        double_quotes = self._consult(source, module, double_quotes)
        self._depth -= 1
        return double_quotes

    def _neighbour(self, path: Term, site: _Site) -> str:
        base = os.path.join(os.path.dirname(site.place.file), _path_text(path))
        for candidate in (base + ".pl", base, base + ".dcg", base + ".prolog"):
            if os.path.isfile(candidate):
                return candidate
        hint = f"looked for {base}, also with .pl and .dcg"
        raise site.reader.source.error(site.place, f"cannot find the file {write(path)}", hint)

    def _load(self, path: Term, only: Term, site: _Site) -> None:
        is_library = is_a(path, "library", 1)
        if is_library and (library := _path_text(path.args[0])) not in _OWN_LIBRARIES:
            self._use_library(library, path, site)
            return
        if type(path) is Struct and not is_library and path.name != "/":
            self._builder.note(site.place, f"skipped {write(path)}, which is not a neighbouring file", "note")
            return
        file = os.path.join(LIBRARY, _OWN_LIBRARIES[library]) if is_library else self._neighbour(path, site)
        self._import(file, is_library, only, site)

    def autoload(self, reader: Reader) -> None:
        """Load the libraries whose predicates some module calls, and neither defines nor imports."""
        for module in self.modules[:]:
            missing = module.called() - module.defined().keys() - module.imports.keys()
            for file, exports in _AUTOLOADED.items():
                if wanted := [Struct("/", *key) for key in sorted(exports & missing)]:
                    site = _Site(Place(self._grammar.file, 1), reader, module)
                    self._import(os.path.join(LIBRARY, file), True, make_list(wanted), site)

    def _import(self, file: str, is_library: bool, only: Term, site: _Site) -> None:
        module = self._loaded.get(os.path.realpath(file))
        if module is None:
            module = self._loaded[os.path.realpath(file)] = Module("", is_library=is_library)
            self._read(read_grammar_source(file, site.reader.source.encoding), module, "string", site)
            if module.name:
                self.modules.append(module)
            else:
                # A file without a module header belongs to whoever loads it.
                site.module.entries += module.entries
                site.module.imports |= module.imports
        site.module.imports |= {key: (module, original) for key, original in _imports(module, only).items()}

    def _use_library(self, library: str, path: Term, site: _Site) -> None:
        self._grammar.declarations.append(Struct("use_module", path))
        for entry in filter(None, _LIBRARY_OPERATORS.get(library.rpartition("/")[2], "").split(", ")):
            priority, kind, *names = entry.split()
            for name in names:
                self._declare_operators(int(priority), kind, name, site)


def _members(term: Term) -> list[Term]:
    return [part for part in operands(term, CONS, ",") if part is not NIL]


def _indicators(specs: Term) -> list[Key]:
    keys = []
    for member in _members(specs):
        spec = unqualified(member.args[0] if is_a(member, "as", 2) else member)
        if is_a(spec, "/", 2) or is_a(spec, "//", 2):
            name, arity = unqualified(spec.args[0]), spec.args[1]
            if type(name) is str and type(arity) is int:
                keys.append((name, arity + 2 * (spec.name == "//")))
        elif is_a(spec, ",", 2):
            keys += _indicators(spec)
    return keys


def _imports(module: Module, only: Term) -> dict[Key, Key]:
    """What an import list takes from a module, by the name that it gets."""
    if only is None:
        return {key: key for key in module.exports}
    excepting = is_a(only, "except", 1)
    taken = _imports(module, None) if excepting else {}
    for member in _members(only.args[0] if excepting else only):
        for key in _indicators(member):
            taken.pop(key, None)
            if is_a(member, "as", 2):
                taken[member.args[1], key[1]] = key
            elif not excepting:
                taken[key] = key
    return taken


def _path_text(path: Term) -> str:
    parts = (part.text if type(part) is String else part for part in operands(path, "/"))
    return "/".join(part if type(part) is str else write(part) for part in parts).replace("\0", "")
