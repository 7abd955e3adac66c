"""Directives. Declarations are obeyed, and a goal is run only if it can leave something behind."""

import os
from collections.abc import Callable

from hornbeam.dsl.model.builtins import STATEFUL, Effect, built_ins_where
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
    args_of,
    is_a,
    is_callable,
    key_of,
    operands,
    predicate_key,
    variables,
)
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.delegation import moded_table
from hornbeam.dsl.notations.environment import CannotRun, Environment, GoalError
from hornbeam.dsl.notations.free_order import Precedence
from hornbeam.dsl.notations.importing import Importer, indicators, members
from hornbeam.dsl.notations.load_context import DECLARATIONS, IGNORED, LOADS, LoadContext, Site
from hornbeam.dsl.notations.modules import Module
from hornbeam.dsl.notations.nonterminals import complete_start
from hornbeam.dsl.notations.priorities import Priorities
from hornbeam.dsl.notations.records import record_clauses
from hornbeam.dsl.notations.running import PartialProgram
from hornbeam.dsl.syntax.reader import QUOTE_FLAGS

# Hornbeam's own operators. A file that declares one of them means something else by it.
OWN_OPERATORS = {"::": (1150, "xfx"), "==>": (1200, "xfx")}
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
            lambda key: self.program.defines(key), lambda path, site: self.importer.has_source(path, site)
        )
        self.program: PartialProgram = PartialProgram(self._grammar, environment, self.context)
        self.importer: Importer = Importer(builder, environment, self.program, consult)
        self.extraposition = self.annotated = False
        self.precedences: list[Precedence] = []
        self.priorities: list[Priorities] = []
        # The start term can only be completed once every rule has been read.
        self.start: Callable[[], Term] | None = None
        # The goals of initialization/1, which wait for the end of their file.
        self._initializations: list[tuple[Term, Site]] = []
        # For each open `:- if` or block of tests: whether it is being read, or None if it is over.
        self._blocks: list[bool | None] = []
        self._block_sites: list[Site] = []
        self._multifile: set[Predicate] = set()
        self._defining_files: dict[tuple[Module, Predicate], str] = {}

    @property
    def skipping(self) -> bool:
        return not all(self._blocks)

    def is_own_operator(self, name: str) -> bool:
        return not any(is_a(term, "op", 3) and term.args[2] == name for term in self._grammar.declarations)

    def run(self, goal: Term, site: Site) -> None:
        parts = list(map(unqualified, operands(goal, ",")))
        shares_variables = len(variables(goal)) < sum(len(variables(part)) for part in parts)
        for part in [goal] if shares_variables else parts:
            name = key_of(part)[0] if is_callable(part) else ""
            if name == "multifile":
                self._multifile.update(key for specs in args_of(part) for key in indicators(specs))
            elif name not in IGNORED and not self._obey(name, args_of(part), site):
                self._compute(part, site)

    def define(self, key: Predicate, site: Site) -> None:
        """A file that defines a static predicate anew replaces what another has said."""
        file = self.importer.loading
        earlier = self._defining_files.get((site.module, key), file)
        self._defining_files[site.module, key] = file
        is_shared = key in self._multifile or key in self._grammar.dynamic or key[0].endswith("_expansion")
        if earlier != file and not is_shared:
            self.program.forget(site.module, key)
            text = f"this replaces {write(Struct('/', *key))} of {os.path.basename(earlier)}"
            self._builder.note(site.place, f"{text}; to add to it, declare it multifile, or use include/1")

    def end_file(self, source: Source) -> None:
        while self._block_sites and self._block_sites[-1].reader.source is source:
            self._blocks.pop()
            self._builder.note(
                self._block_sites.pop().place, "this block is still open at the end of the file"
            )
        due = [waiting for waiting in self._initializations if waiting[1].reader.source is source]
        for goal, site in due:
            self._compute(goal, site, Struct("initialization", goal))

    def _compute(self, goal: Term, site: Site, directive: Term | None = None) -> None:
        text = write(directive or goal, self._grammar.operators, own_names)[:60]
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
            blocks.append(None if self.skipping else self._holds(args_of(goal)[0], site))
            self._block_sites.append(site)
        elif name not in ("elif", "else", "endif", "end_tests"):
            return False
        elif not blocks:
            raise site.reader.source.error(site.place, f"this {name} has no beginning")
        elif name.startswith("end"):
            blocks.pop()
            self._block_sites.pop()
        else:
            blocks[-1] = None if blocks[-1] is not False else all(self._holds(c, site) for c in args_of(goal))
        return True

    def _holds(self, condition: Term, site: Site) -> bool:
        try:
            return self._succeeds(condition, site)
        except (GoalError, CannotRun) as trouble:
            self._builder.note(site.place, f"took this condition to be false: {trouble}")
            return False

    def _obey(self, name: str, args: tuple[Term, ...], site: Site) -> bool:
        grammar = self._grammar
        match name, args:
            case "start", [term]:
                self.start = lambda: complete_start(grammar, term, site.reader.source, site.place)
            case "extraposition", []:
                self.extraposition = True
                grammar.operators.define(1001, "xfy", "...")
            case "precedes", [before, after]:
                self.precedences.append(Precedence(before, after, site.place))
            case "priorities", [nonterminal, operators] if not self.program.defines(
                Predicate(("priorities", 2))
            ):
                self.priorities.append(Priorities(nonterminal, operators, site.place))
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
            case "module", [str(module), exports, *_]:
                self._declare_module(module, exports, site)
            case "dynamic" | "thread_local", [specs, *_]:
                grammar.dynamic.update(indicators(specs))
            case "assert" | "assertz", [fact] if is_callable(fact) and key_of(fact)[0] not in (":-", ":"):
                grammar.dynamic.add(predicate_key(fact))
                self.program.add(site.module, Clause(fact, "true", site.place))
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
            case _, [paths, *only] if name in LOADS:
                for path in members(paths):
                    self.importer.load(path, only[0] if only and name != "load_files" else None, site)
                if name == "reexport":
                    site.module.exports += site.module.imports
            case _:
                return False
        return True

    def _declare_operators(self, priority: Term, kind: Term, names: Term, site: Site) -> None:
        for name in map(unqualified, members(names)):
            if problem := _operator_problem(priority, kind, name):
                self.importer.omissions.clause(site.reader.source.error(site.place, problem))
            else:
                assert type(priority) is int and type(kind) is str and type(name) is str
                self._grammar.operators.define(priority, kind, name)
                self._grammar.declarations.append(Struct("op", priority, kind, name))

    def _declare_module(self, name: str, exports: Term, site: Site) -> None:
        site.module.name = name
        site.module.exports += indicators(exports)
        for export in members(exports):
            if is_a(export, "op", 3):
                self._obey("op", export.args, site)

    def _declare_tables(self, specs: Term, site: Site) -> None:
        for member in members(specs):
            spec = unqualified(member.args[0] if is_a(member, "as", 2) else member)
            if keys := indicators(spec):
                self._grammar.tabled.update(keys)
            elif type(spec) is Struct:
                self._grammar.delegations.append(moded_table(spec, site.place))


def _operator_problem(priority: Term, kind: Term, name: Term) -> str:
    if type(priority) is not int or not 0 <= priority <= 1200:
        return "the priority of an operator is an integer from 0 to 1200"
    if type(kind) is not str or kind not in TYPES:
        return f"the type of an operator is one of {', '.join(TYPES)}"
    if name == "|" and (len(kind) < 3 or 0 < priority <= 1000):
        return "| can only be an infix operator, of a priority above 1000"
    return f"{write(name)} cannot be an operator" if type(name) is not str or name == "," else ""
