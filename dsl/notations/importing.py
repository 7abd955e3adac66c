"""The files that a grammar loads, and the names that it takes from them."""

import os
from collections.abc import Callable

from hornbeam.dsl.disk.decoding import read_grammar_source
from hornbeam.dsl.model.allowed import LIBRARIES
from hornbeam.dsl.model.errors import LIBRARY, Place
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    args_of,
    is_a,
    make_list,
    operands,
    predicate_of,
)
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations import libraries
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.environment import Environment
from hornbeam.dsl.notations.load_context import Site
from hornbeam.dsl.notations.modules import Module
from hornbeam.dsl.notations.omissions import Omissions
from hornbeam.dsl.notations.running import PartialProgram
from hornbeam.dsl.notations.search_paths import alias_folders
from hornbeam.dsl.syntax.reader import Reader, Unread

_DEEPEST_NESTING = 40


class Importer:
    """`consult` reads a file into a module, and gives the flag double_quotes as it stands at the end."""

    def __init__(
        self,
        builder: Builder,
        environment: Environment,
        program: PartialProgram,
        consult: Callable[[Source, Module, str], str],
    ) -> None:
        self._builder, self._grammar, self._environment = builder, builder.grammar, environment
        self._program, self._modules, self._consult = program, program.modules, consult
        self._loaded = {os.path.realpath(builder.grammar.file): program.modules[0]}
        self._depth = 0
        self._for_scryer: set[Module] = set()
        self.omissions = Omissions(self._grammar)
        # The file that is being loaded. One that it includes counts as a part of it.
        self.loading = builder.grammar.file
        # The libraries that are left to SWI-Prolog.
        self.foreign: set[str] = set()

    def include(self, path: Term, site: Site) -> None:
        file = self._library_file(path, site) if is_a(path, "library", 1) else None
        if file := file or self._neighbour(path, site):
            source = read_grammar_source(file, site.reader.source.encoding)
            site.reader.double_quotes = self._read(source, site.module, site.reader.double_quotes, site)

    def load(self, path: Term, only: Term | None, site: Site) -> None:
        if is_a(path, "library", 1):
            self._load_library(path, only, site)
        elif file := self._neighbour(path, site):
            self._import(file, only, site)

    def _load_library(self, path: Struct, only: Term | None, site: Site) -> None:
        name, file = _path_text(path.args[0]), self._library_file(path, site)
        if file is None:
            self._leave_to_prolog(Struct("library", "clpfd") if name == "clpz" else path, site)
        else:
            self._import(file, only, site)
        if name in libraries.ONLY_IN_SCRYER and file == libraries.own_file(name):
            self._for_scryer.add(site.module)
            site.reader.double_quotes = "chars"

    def has_source(self, path: Term, site: Site) -> bool:
        if is_a(path, "library", 1):
            return _path_text(path.args[0]) in LIBRARIES or self._library_file(path, site) is not None
        return self._first_file(self._spellings(path, site)) is not None

    def autoload(self, reader: Reader) -> None:
        """Load the libraries whose predicates some module calls, and neither defines nor imports."""
        for module in self._modules[:]:
            missing = module.called() - module.defined().keys() - module.imports.keys()
            site = Site(Place(self._grammar.file, 1), reader, module)
            for file, exports in libraries.AUTOLOADED.items():
                if wanted := [Struct("/", *key) for key in sorted(exports & missing)]:
                    self._import(os.path.join(LIBRARY, file), make_list(wanted), site)
            if module in self._for_scryer and ("char_type", 2) in missing:
                renaming = Struct("as", Struct("/", "scryer char_type", 2), "char_type")
                self._import(os.path.join(LIBRARY, "scryer.pl"), make_list([renaming]), site)

    def _first_file(self, candidates: list[str]) -> str | None:
        for candidate in candidates:
            if os.path.isfile(candidate):
                return candidate
            self._environment.absent.append(candidate)
        return None

    def _library_file(self, path: Struct, site: Site) -> str | None:
        name = _path_text(path.args[0])
        folders = [*self._environment.folders, *alias_folders("library", self._program, self._grammar)]
        return self._first_file(list(libraries.candidates(name, site.place.file, folders)))

    def _spellings(self, path: Term, site: Site) -> list[str]:
        folders = [os.path.dirname(site.place.file)]
        if type(path) is Struct and len(path.args) == 1:
            folders, path = alias_folders(path.name, self._program, self._grammar), path.args[0]
        bases = (os.path.join(folder, _path_text(path)) for folder in folders)
        return [base + suffix for base in bases for suffix in (".pl", "", ".dcg", ".prolog")]

    def _neighbour(self, path: Term, site: Site) -> str | None:
        spellings = self._spellings(path, site)
        if not spellings:
            self._builder.note(site.place, f"skipped {write(path)}, which is not a neighbouring file", "note")
        elif file := self._first_file(spellings):
            return file
        else:
            hint = f"looked for {spellings[1]}, also with .pl and .dcg"
            self.omissions.file(
                site.reader.source.error(site.place, f"cannot find the file {write(path)}", hint)
            )
        return None

    def _leave_to_prolog(self, path: Struct, site: Site) -> None:
        name = _path_text(path.args[0])
        if name in libraries.REWRITING_PACKS:
            problem = f"{write(path)} rewrites clauses as they are read, and was not found"
            raise site.reader.source.error(site.place, problem, "name its folder with --library")
        self.foreign.add(name)
        self._grammar.declarations.append(Struct("use_module", path))
        for definition in libraries.operators_of(name):
            self._grammar.operators.define(*definition)
            self._grammar.declarations.append(Struct("op", *definition))

    def _read(self, source: Source, module: Module, double_quotes: str, site: Site) -> str:
        if self._depth >= _DEEPEST_NESTING:
            raise site.reader.source.error(site.place, f"{source.name} includes itself")
        self._depth += 1
        double_quotes = self._consult(source, module, double_quotes)
        self._depth -= 1
        return double_quotes

    def _import(self, file: str, only: Term | None, site: Site) -> None:
        module = self._loaded.get(os.path.realpath(file))
        if module is None:
            source = read_grammar_source(file, site.reader.source.encoding)
            # A file without a module header belongs to whoever loads it.
            module = Module("", is_library=Place(file, 1).is_built_in) if _has_header(source) else site.module
            self._loaded[os.path.realpath(file)] = module
            if module is not site.module:
                self._modules.append(module)
            # The flag belongs to the module, and is put back at the end of the file.
            double_quotes = site.reader.double_quotes if module is site.module else "string"
            outer, self.loading = self.loading, source.name
            self._read(source, module, double_quotes, site)
            self.loading = outer
        if module is not site.module:
            site.module.imports |= {key: (module, old) for key, old in _imports(module, only).items()}


def _has_header(source: Source) -> bool:
    for term in (read.term for read in Reader(source, STANDARD).program() if not isinstance(read, Unread)):
        if not is_a(term, ":-", 1) or not is_a(term.args[0], "encoding", 1):
            return is_a(term, ":-", 1) and (
                is_a(term.args[0], "module", 2) or is_a(term.args[0], "module", 3)
            )
    return False


def members(term: Term) -> list[Term]:
    return [part for part in operands(term, CONS, ",") if part is not NIL]


def indicators(specs: Term) -> list[Predicate]:
    keys = []
    for member in members(specs):
        spec = unqualified(member.args[0] if is_a(member, "as", 2) else member)
        if is_a(spec, "/", 2) or is_a(spec, "//", 2):
            name, arity = unqualified(spec.args[0]), spec.args[1]
            if type(name) is str and type(arity) is int:
                key = name, arity
                keys.append(predicate_of(Nonterminal(key)) if spec.name == "//" else Predicate(key))
        elif is_a(spec, ",", 2):
            keys += indicators(spec)
    return keys


def _imports(module: Module, only: Term | None) -> dict[Predicate, Predicate]:
    """What an import list takes from a module, by the name that it gets."""
    if only is None:
        return {key: key for key in module.exports}
    excepting = is_a(only, "except", 1)
    taken = _imports(module, None) if excepting else {}
    for member in members(args_of(only)[0] if excepting else only):
        for key in indicators(member):
            taken.pop(key, None)
            if is_a(member, "as", 2):
                if type(alias := member.args[1]) is str:
                    taken[Predicate((alias, key[1]))] = key
            elif not excepting:
                taken[key] = key
    return taken


def _path_text(path: Term) -> str:
    parts = (part.text if type(part) is String else part for part in operands(path, "/"))
    return "/".join(part if type(part) is str else write(part) for part in parts).replace("\0", "")
