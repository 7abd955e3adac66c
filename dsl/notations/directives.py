"""Directives. Declarations are obeyed, and a goal is run only if it can leave something behind."""

import os
from collections.abc import Callable, Iterable, Iterator

from hornbeam.dsl.model.builtins import STATEFUL, Effect, built_ins_where
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.grammar import Clause
from hornbeam.dsl.model.operators import TYPES
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    is_a,
    is_callable,
    key_of,
    make_list,
    operands,
    predicate_key,
    variables,
)
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.notations.blocks import GrammarBlocks
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.delegation import moded_table
from hornbeam.dsl.notations.environment import CannotRun, Environment, GoalError
from hornbeam.dsl.notations.free_order import Precedence
from hornbeam.dsl.notations.importing import Importer, indicators, members
from hornbeam.dsl.notations.load_context import DECLARATIONS, IGNORED, LOADS, LoadContext, Site
from hornbeam.dsl.notations.modules import Module
from hornbeam.dsl.notations.nonterminals import complete_start
from hornbeam.dsl.notations.omissions import Unknown
from hornbeam.dsl.notations.priorities import Priorities
from hornbeam.dsl.notations.records import record_clauses
from hornbeam.dsl.notations.running import PartialProgram
from hornbeam.dsl.notations.token_directives import LayerDirective
from hornbeam.dsl.syntax.reader import QUOTE_FLAGS

# Hornbeam's own operators. A file that declares one of them means something else by it.
OWN_OPERATORS = {"::": (1150, "xfx"), "==>": (1200, "xfx")}
# By the argument of a meta_predicate declaration, its mark. Any other argument is data.
_MARKS = {mark: mark for mark in "0123456789:^"} | {"//": "/"}
# In SWI-Prolog these would change what a grammar accepts.
_UNHEEDED_FLAGS = {
    ("occurs_check", "true"),
    ("unknown", "fail"),
    ("character_escapes", "false"),
    ("prefer_rationals", "true"),
    ("var_prefix", "true"),
}
# A directive with such an effect is skipped: the loaded grammar could not keep what it reads or makes.
_SKIPPED_EFFECTS = (Effect.OUTSIDE, Effect.CLOCK, Effect.MUTABLE)
_OUTSIDE = {
    key
    for key in built_ins_where(lambda row: row.effect in _SKIPPED_EFFECTS and not row.goals)
    # The loader obeys a declaration itself, and these two change only a plain term.
    if key[0] not in (*DECLARATIONS, "setarg", "nb_setarg")
}


class Directives:
    """What the directives have said so far, in all the files of one grammar."""

    def __init__(
        self, builder: Builder, environment: Environment, consult: Callable[[Source, Module, str], str]
    ) -> None:
        self._builder, self._grammar = builder, builder.grammar
        self.context = LoadContext(
            lambda key: self.program.defines(key),
            lambda path, site: self.importer.has_source(path, site),
            lambda: self.importer.module_names(),
        )
        self.program: PartialProgram = PartialProgram(self._grammar, environment, self.context)
        self.importer: Importer = Importer(builder, environment, self.program, consult)
        self._modules = self.program.modules
        self.program.autoload_for = self._autoload_for
        self.extraposition = self.annotated = False
        self.precedences: list[Precedence] = []
        self.priorities: list[Priorities] = []
        self.layer: list[LayerDirective] = []
        self.longest: list[tuple[Term, Place]] = []
        self.recovering: list[tuple[Term, Place]] = []
        # The start term can only be completed once every rule has been read.
        self.start: Callable[[], Term] | None = None
        # The goals of initialization/1, which wait for the end of their file.
        self._initializations: list[tuple[Term, Site]] = []
        # For each open `:- if` or block of tests: whether it is being read, or None if it is over.
        self._blocks: list[bool | None] = []
        self._block_sites: list[Site] = []
        # By its depth, each open block whose condition could not be run.
        self._undecided: dict[int, Unknown] = {}
        self._grammar_blocks = GrammarBlocks()
        self._defining_files: dict[tuple[Module, Predicate], str] = {}

    @property
    def skipping(self) -> bool:
        return not all(self._blocks)

    def is_own_operator(self, name: str) -> bool:
        return all(definition[2] != name for definition in self._modules.declared_operators)

    def run(self, goal: Term, site: Site) -> None:
        module, goal = self._modules.owner(goal, site.module)
        parts = operands(goal, ",")
        shares_variables = len(variables(goal)) < sum(len(variables(part)) for part in parts)
        for written in [goal] if shares_variables else parts:
            context, part = self._modules.owner(written, module)
            name, within = key_of(part)[0] if is_callable(part) else "", site._replace(module=context)
            if not self._obey(name, args_of(part), within) and name not in IGNORED:
                self._compute(part, within)

    def _autoload_for(self, goal: Term) -> None:
        site = getattr(self.context, "site", None)
        self.importer.load_postponed(lambda _: self.program.reached(goal))
        if site is not None:
            self.context.site = site

    def define(self, key: Predicate, site: Site) -> None:
        """A file that defines a static predicate anew replaces what another has said."""
        file = self.importer.loading
        earlier = self._defining_files.get((site.module, key), file)
        self._defining_files[site.module, key] = file
        is_shared = (
            key in site.module.multifile or key in site.module.dynamic or key[0].endswith("_expansion")
        )
        if earlier != file and not is_shared:
            self.program.forget(site.module, key)
            text = f"this replaces {write(Struct('/', *key))} of {os.path.basename(earlier)}"
            self._builder.note(site.place, f"{text}; to add to it, declare it multifile, or use include/1")

    def end_file(self, source: Source) -> None:
        self._grammar_blocks.end_file(source.name)
        while self._block_sites and self._block_sites[-1].reader.source is source:
            self._undecided.pop(len(self._blocks), None)
            self._blocks.pop()
            self._builder.note(
                self._block_sites.pop().place, "this block is still open at the end of the file"
            )
        due = [waiting for waiting in self._initializations if waiting[1].reader.source is source]
        for goal, site in due:
            self._compute(goal, site, Struct("initialization", goal))

    def _compute(self, goal: Term, site: Site, directive: Term | None = None) -> None:
        text = write(directive or goal, self._grammar.operators, own_names)[:60]
        self._autoload_for(goal)
        reached = {key for key in self.program.reached(goal) if key and not self.program.defines(key)}
        leaves_something = any(key in STATEFUL or key[0] in DECLARATIONS for key in reached)
        if not leaves_something or any(name == "halt" for name, _ in reached):
            self._builder.note(site.place, f"skipped the directive {text}", "note")
        elif outside := sorted(reached & _OUTSIDE):
            self._builder.note(
                site.place, f"skipped the directive {text}, as it calls {write(Struct('/', *outside[0]))}"
            )
        else:
            try:
                if not self._succeeds(goal, site):
                    self._builder.note(site.place, f"the directive {text} has failed")
            except (GoalError, CannotRun) as trouble:
                self._builder.note(site.place, f"the directive {text} has not finished: {trouble}")

    def _succeeds(self, goal: Term, site: Site) -> bool:
        self.context.site, self.program.last_place = site, site.place
        return self.program.first(goal, NIL, site.module) is not None

    def is_block(self, goal: Term, site: Site) -> bool:
        """Obey a directive if it begins, divides or ends a part of the file that may be skipped."""
        blocks, name = self._blocks, key_of(goal)[0] if is_callable(goal) else ""
        if name == "begin_tests":
            blocks.append(None)
            self._block_sites.append(site)
        elif name == "if" and args_of(goal):
            is_skipped = self.skipping
            blocks.append(None)
            self._block_sites.append(site)
            if not is_skipped:
                blocks[-1] = self._holds(args_of(goal)[0], site)
        elif name not in ("elif", "else", "endif", "end_tests"):
            return False
        elif not blocks:
            raise site.reader.source.error(site.place, f"this {name} has no beginning")
        elif name.startswith("end"):
            self._undecided.pop(len(blocks), None)
            blocks.pop()
            self._block_sites.pop()
        else:
            blocks[-1] = None if blocks[-1] is not False else all(self._holds(c, site) for c in args_of(goal))
        return True

    def _holds(self, condition: Term, site: Site) -> bool:
        try:
            return self._succeeds(condition, site)
        except GoalError as thrown:
            self._builder.note(site.place, f"took this condition to be false: {thrown}")
        except CannotRun as obstacle:
            error = site.reader.source.error(site.place, f"this condition cannot be decided: {obstacle}")
            unknown = self.importer.omissions.unknown(error, f"took this condition to be false: {obstacle}")
            self._undecided.setdefault(len(self._blocks), unknown)
        return False

    def note_conditional(self, term: Term, names: Callable[[Term], Iterable[str]]) -> None:
        """A term in any branch of an undecided condition is in doubt. `names` gives the predicates that it defines."""
        for unknown in self._undecided.values():
            if is_a(term, ":-", 1) or is_a(term, "?-", 1):
                is_global = any(map(_may_change_any_clause, operands(term.args[0], ",")))
            else:
                unknown.names.update(names(term))
                is_global = not unknown.names.isdisjoint(("term_expansion", "goal_expansion"))
            if is_global:
                raise unknown.error

    def _obey(self, name: str, args: tuple[Term, ...], site: Site) -> bool:
        grammar = self._grammar
        match name, args:
            case "start", [term]:
                self.start = lambda: complete_start(grammar, term, site.reader.source, site.place)
            case "extraposition", []:
                self.extraposition = True
                self._modules.predefine_operator((1001, "xfy", "..."))
            case "precedes", [before, after]:
                self.precedences.append(Precedence(before, after, site.place))
            case "priorities", [nonterminal, operators] if not self.program.defines(
                Predicate(("priorities", 2))
            ):
                self.priorities.append(Priorities(nonterminal, operators, site.place))
            case "longest", [nonterminals] if not self.program.defines(Predicate(("longest", 1))):
                self.longest.append((nonterminals, site.place))
            case "recover", [nonterminals] if not self.program.defines(Predicate(("recover", 1))):
                self.recovering.append((nonterminals, site.place))
            case ("tokens", [_] | [_, _]) | ("layout", [_]) if not self.program.defines(
                Predicate((name, len(args)))
            ):
                self.layer.append(LayerDirective(name, args, site.place, site.module.name))
            case "begin_grammar", [] | [_] if not self.program.defines(Predicate((name, len(args)))):
                self._grammar_blocks.begin(args[0] if args else NIL, site, self.importer.loading)
            case "end_grammar", [] if not self.program.defines(Predicate((name, 0))):
                self._grammar_blocks.end(site, self.importer.loading)
            case "open_categories", [categories] if all(map(is_callable, members(categories))):
                grammar.open_categories += members(categories)
            case "labels", ["annotated"]:
                self.annotated = True
            case "unknown_words", ["shapes"]:
                grammar.learned.guesses_words = True
            case "latent_annotations", [int(cycles)] if cycles >= 0:
                grammar.learned.latent_cycles = cycles
            case "word_length", [int(length)] if length > 0:
                grammar.learned.word_length = length
            case "op", [priority, kind, names]:
                self._declare_operators(priority, kind, names, site)
            case "set_prolog_flag", ["double_quotes", str(value)] if value in QUOTE_FLAGS:
                site.reader.double_quotes = value
            case "set_prolog_flag", ["back_quotes", str(value)] if value in QUOTE_FLAGS:
                site.reader.back_quotes = value
            case "create_prolog_flag", [str(flag), value, _]:
                self.context.set_flag(flag, value)
            case "set_prolog_flag", [str(flag), value]:
                self.context.set_flag(flag, value)
                level = "warning" if (flag, write(value)) in _UNHEEDED_FLAGS else "note"
                self._builder.note(site.place, f"the flag {flag} has no effect on a grammar", level)
            case "module", [Var(), exports, *_]:
                # The module is named after its file.
                self._obey(name, (os.path.splitext(os.path.basename(site.place.file))[0], exports), site)
            case "module", [str(module), exports, *_]:
                self._declare_module(module, exports, site)
            case "dynamic" | "thread_local", [specs, *_]:
                for owner, key in self._declared(specs, site.module):
                    owner.dynamic.add(key)
            case "multifile", [*lists]:
                for owner, key in self._declared(make_list(lists), site.module):
                    owner.multifile.add(key)
            case "meta_predicate", [heads]:
                self._declare_meta_predicates(heads, site.module)
            case "export", [specs]:
                site.module.exports += indicators(specs)
            case "assert" | "assertz", [fact] if is_callable(fact) and key_of(fact)[0] not in (":-", ":"):
                key = predicate_key(fact)
                owner = self._imported_from(site.module, key)
                owner.dynamic.add(key)
                self.program.add(owner, Clause(fact, "true", site.place))
            case "table", [specs]:
                self._declare_tables(specs, site)
            case "record", [declarations] if "record" in self.importer.foreign:
                self.context.pending += (
                    c for record in members(declarations) for c in record_clauses(record)
                )
            case "initialization", [goal, "now"]:
                self.run(goal, site)
            case "initialization", [goal, *when] if when in ([], ["after_load"]):
                self._initializations.append((goal, site))
            case "include", [path]:
                self.importer.include(path, site)
            case "[|]", [_, _]:
                for path in members(Struct(CONS, *args)):
                    self.importer.load(path, None, site)
            case "autoload", [path, only]:
                self.importer.postpone(path, only, site)
            case "load_files", [paths, options]:
                self._load_files(paths, options, site)
            case _, [paths, *only] if name in LOADS:
                load = self.importer.reexport if name == "reexport" else self.importer.load
                for path in members(paths):
                    load(path, only[0] if only else None, site)
            case _:
                return False
        return True

    def _load_files(self, paths: Term, options: Term, site: Site) -> None:
        given = {
            option.name: option.args[0]
            for option in members(options)
            if type(option) is Struct and option.args
        }
        name, only = given.get("module"), given.get("imports", "all")
        into = self._modules.named(name) if type(name) is str else None
        for path in members(paths):
            self.importer.load(path, None if only == "all" else only, site, into)

    def _imported_from(self, module: Module, key: Predicate) -> Module:
        """Return the module to which an assertion adds: the one that exports the predicate, if any does."""
        owner, original = module.imports.get(key, (module, key))
        return owner if original == key and key not in module.dynamic else module

    def _declared(self, specs: Term, context: Module) -> Iterator[tuple[Module, Predicate]]:
        """Yield the predicates that a declaration names, each with its module."""
        for member in members(specs):
            module, spec = self._modules.owner(member, context)
            if is_a(spec, "as", 2):
                yield from self._declared(spec.args[0], module)
            elif is_a(spec, ",", 2) or is_a(spec, CONS, 2):
                yield from self._declared(spec, module)
            else:
                for key in indicators(spec):
                    yield self._modules.owner(args_of(spec)[0], module)[0], key

    def _declare_meta_predicates(self, heads: Term, context: Module) -> None:
        for member in members(heads):
            module, head = self._modules.owner(member, context)
            if is_a(head, ",", 2):
                self._declare_meta_predicates(head, module)
            elif type(head) is Struct and (
                marks := "".join(_MARKS.get(write(arg), "?") for arg in head.args)
            ).strip("?"):
                module.marks[predicate_key(head)] = marks

    def _declare_operators(self, priority: Term, kind: Term, names: Term, site: Site) -> None:
        context, names = self._modules.owner(names, site.module)
        for module, name in (self._modules.owner(member, context) for member in members(names)):
            if problem := _operator_problem(priority, kind, name):
                self.importer.omissions.clause(site.reader.source.error(site.place, problem))
            else:
                assert type(priority) is int and type(kind) is str and type(name) is str
                self._modules.define_operator(module, (priority, kind, name))

    def _declare_module(self, name: str, exports: Term, site: Site) -> None:
        module = site.module
        if site.place.file not in self.importer.redirected:
            self._modules.rename(module, name)
        module.exports += indicators(exports)
        earlier = len(module.own_operators)
        for export in members(exports):
            if is_a(export, "op", 3):
                self._obey("op", export.args, site)
        module.exported_operators += module.own_operators[earlier:]

    def _declare_tables(self, specs: Term, site: Site) -> None:
        for member in members(specs):
            spec = unqualified(member.args[0] if is_a(member, "as", 2) else member)
            if indicators(spec):
                for module, key in self._declared(member, site.module):
                    module.tabled.add(key)
            elif type(spec) is Struct:
                self._grammar.delegations.append(moded_table(spec, site.place))


def _may_change_any_clause(directive: Term) -> bool:
    """Whether a directive changes how the rest is read, or brings in code of the user's."""
    if not is_callable(directive := unqualified(directive)) or not args_of(directive):
        return False
    name, first = key_of(directive)[0], args_of(directive)[0]
    if name in (*LOADS, "include", CONS):
        return not all(is_a(path, "library", 1) for path in members(first))
    return name in ("op", "start") or (
        name == "set_prolog_flag" and first in ("double_quotes", "back_quotes")
    )


def _operator_problem(priority: Term, kind: Term, name: Term) -> str:
    if type(priority) is not int or not 0 <= priority <= 1200:
        return "the priority of an operator is an integer from 0 to 1200"
    if type(kind) is not str or kind not in TYPES:
        return f"the type of an operator is one of {', '.join(TYPES)}"
    if name == "|" and (len(kind) < 3 or 0 < priority <= 1000):
        return "| can only be an infix operator, of a priority above 1000"
    return f"{write(name)} cannot be an operator" if type(name) is not str or name == "," else ""
