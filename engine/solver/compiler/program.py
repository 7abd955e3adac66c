"""A grammar's predicates as procedures of the machine, for one way of running them."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, cast

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.prefixes import POSITION
from hornbeam.dsl.analysis.rewriting.rewriter import rewritten
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Call, Rule
from hornbeam.dsl.model.grammar import Goal as GoalItem
from hornbeam.dsl.model.terms import (
    NIL,
    Functor,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    general,
    is_a,
    key_of,
    nonterminal_of,
    occurrences,
    operands,
    predicate_key,
    variables,
    variant_key,
)
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.solver.compiler.assembly import Assembler
from hornbeam.engine.solver.compiler.control import BODY_FORMS, CONNECTIVES, REWRITTEN
from hornbeam.engine.solver.compiler.demands import CallSite
from hornbeam.engine.solver.compiler.expansion import expanded, output_positions
from hornbeam.engine.solver.compiler.image import Image
from hornbeam.engine.solver.compiler.library import library
from hornbeam.engine.solver.compiler.lookahead import Lookahead, Tokens
from hornbeam.engine.solver.compiler.loops import LoopFinder
from hornbeam.engine.solver.compiler.procedures import (
    INPUT,
    PRIMITIVES,
    CharacterTest,
    Clause,
    Context,
    Goal,
    Instruction,
    Procedure,
    Scope,
    SourceClause,
    private,
)
from hornbeam.engine.solver.compiler.selection import Dispatch, ProcedureCoder
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.compiler.sources import SILENT, Sources, nonterminal_goal, with_calls
from hornbeam.engine.solver.compiler.specialisation import Specialiser, specialised
from hornbeam.engine.solver.compiler.unfolding import Unfolder
from hornbeam.engine.solver.machine.machine import CODE_TAG, NATIVE_BUILT_INS, Demand

# A recursion can make ever new closures. So many copies of one predicate are enough.
_MAX_SPECIALISED = 100
# A recursion can permute its arguments. A predicate is copied for at most so many sets of output arguments.
_MAX_OUTPUT_SETS = 100
# So many clauses are compiled in advance. The others wait until they are called.
_MAX_PREPARED_CLAUSES = 3000


@dataclass
class Host:
    """What the programs on one machine share."""

    # The predicates that the host runs, where the machine has no code for them.
    foreign: Container[Functor]
    # Tries a goal on each character with this tag.
    try_characters: Callable[[Term, Var, int], CharacterTest | None]
    clock: Clock


class Program:
    """Each procedure is made when a call of it is first met, and compiled at the latest when it is first called."""

    def __init__(self, plan: Plan, settings: Settings, host: Host, image: Image) -> None:
        self._longest_first = plan.longest_first
        rewriting = rewritten(plan) if settings.rewrites else None
        written, plan = (rewriting.written, rewriting.plan) if rewriting else (plan.grammar.rules, plan)
        self._plan, self._grammar, self._settings, self._host = plan, plan.grammar, settings, host
        self.clock = clock = host.clock
        self._assembler, self._observer = Assembler(image), settings.observer or SILENT
        self._sources = Sources(
            plan, settings.tabled, self._observer, clock, written, rewriting.origins if rewriting else {}
        )
        self._specialiser, self._unfolder = Specialiser(self._sources, clock), Unfolder(clock)
        self._tokens = Tokens(settings.character_tag or CODE_TAG)
        self._lookahead = Lookahead(self._tokens, self._clauses, settings.optimises, clock)
        self._procedures: dict[Hashable, Procedure] = {}
        self._copies: Counter[Predicate] = Counter()
        self._output_sets: dict[Predicate, set[tuple[int, ...]]] = {}
        self._recursive_rules: dict[Predicate, list[Rule]] = {}
        self._compiled: set[Procedure] = set()
        self._tabled_helpers = {key for key in self._grammar.tabled if key in self._grammar.clauses}
        self.has_table = bool(settings.tabled or self._tabled_helpers)
        self.needs_contexts = self.has_table or bool(settings.watched)
        image.has_table, image.needs_contexts = self.has_table, self.needs_contexts
        self.optimises = settings.optimises
        self.is_users = self._sources.is_users

    def entry(self, request: tuple[Any, ...]) -> int:
        """Return the symbol of the procedure that search/code.py asks for."""
        match request:
            case ("start", first):
                return self.number(self._start(first))
            case ("closure", key, demand, outputs):
                return self.number(self.closure(key, Context(Demand(demand), outputs)))
        raise ValueError(f"unknown request {request}")

    def number(self, procedure: Procedure) -> int:
        return self._assembler.number(procedure)

    def _start(self, first: bool) -> Procedure:
        """Its arguments are the variables of the start term, and the input."""
        start = self._plan.start
        own, uses, before = variables(start), occurrences(start), Var(INPUT)
        outputs = tuple(at for at, each in enumerate(own) if each in args_of(start) and uses.count(each) == 1)
        goal = self._observer.query(nonterminal_goal(start, before, NIL))
        context = Context(Demand.FIRST if first else Demand.ALL, outputs)
        procedure = self.query((*own, before), goal, context, is_only=True)
        # Whatever goes wrong here is reported by the run that comes to it.
        with suppress(LimitReached, RecursionError):
            self.prepare(procedure)
        return procedure

    def compile_symbol(self, symbol: int) -> None:
        """Compile a procedure that a run has called."""
        self.compile(procedure := self._assembler.procedures[symbol])
        self._assembler.image.demanded.add((procedure.name, procedure.arity))

    def compile_named(self, names: set[Functor]) -> None:
        """Compile the procedures with these names and arities, which the runs of other processes have called."""
        symbol, image = 0, self._assembler.image
        image.demanded |= names
        while names and symbol < len(image.symbols):
            procedure = self._assembler.procedures.get(symbol)
            if procedure and (procedure.name, procedure.arity) in names:
                self.compile(procedure)
            symbol += 1

    def compile_ahead(self, words: int) -> None:
        """Compile procedures that no run has called yet, until so many words have been added."""
        symbol, image = 0, self._assembler.image
        while words > 0 and symbol < len(image.symbols):
            procedure = self._assembler.procedures.get(symbol)
            if procedure and symbol not in image.blocks:
                self.compile(procedure)
                words -= len(image.blocks[symbol][0])
            symbol += 1

    def query(
        self,
        args: tuple[Term, ...],
        goal: Term,
        context: Context,
        place: Place | None = None,
        is_only: bool = False,
    ) -> Procedure:
        """A procedure with one clause. If it `is_only` query, lookahead can tell what follows each call."""
        procedure = Procedure("query", len(args), has_known_callers=is_only and self.optimises)
        self._define(procedure, [SourceClause(args, with_calls(goal), place, Scope.USER)], context)
        if procedure.has_known_callers:
            self._lookahead.settle_follow(procedure)
        return procedure

    def prepare(self, root: Procedure) -> None:
        """Compile what a procedure calls by name, nearest first."""
        order, seen, clauses = [root], {root}, 0
        for procedure in order:
            if clauses > _MAX_PREPARED_CLAUSES:
                return
            self.compile(procedure)
            clauses += len(procedure.clauses)
            callees = [goal.action for clause in self._clauses(procedure) for goal in clause.goals]
            for callee in (*callees, procedure.behind_table):
                if isinstance(callee, Procedure) and callee not in seen:
                    seen.add(callee)
                    order.append(callee)

    def compile(self, procedure: Procedure) -> None:
        if procedure in self._compiled:
            return
        assembler = self._assembler
        if procedure.make_instructions:
            instructions = procedure.make_instructions()
        else:
            clauses, dispatch = self._clauses(procedure), None
            if procedure.position is not None:
                viable = [self._lookahead.viable(procedure, clause) for clause in clauses]
                has_characters = self._settings.character_tag is not None
                finder = LoopFinder(procedure, self._clauses, self._tokens, self.clock, has_characters)
                loops = finder if self.optimises else None
                dispatch = Dispatch(self._tokens, viable, loops, self._observer.watches_frontier)
            coder = ProcedureCoder(assembler, procedure, clauses, has_guards=True, clock=self.clock)
            instructions = coder.instructions(dispatch)
        assembler.load(procedure, instructions)
        self._compiled.add(procedure)

    def closure(self, key: Predicate, context: Context) -> Procedure:
        """The procedure for a goal that was not known when its caller was compiled."""
        if (identity := ("closure", key, context)) not in self._procedures:
            head = callable_term(key[0], [Var() for _ in range(key[1])])
            args = args_of(head)
            body: Term = head
            if key in CONNECTIVES:
                body = private("call_control", head)
            elif (nonterminal_of(key) in BODY_FORMS or key == ("[]", 2)) and not self.is_users(key):
                form = NIL if key[0] == "[]" else callable_term(key[0], args[:-2])
                body = private("call_body", form, *args[-2:])
            elif key == (":", 2):
                body = private("call_other", args[0])
            goal = None
            if body is head and key not in REWRITTEN and key[0] != "call":
                goal = self.goal(head, Scope.USER, CallSite(context.demand), False)
            if goal and isinstance(goal.action, Procedure) and goal.args == args:
                self._procedures[identity] = goal.action
            else:
                self._procedures[identity] = Procedure(*key)
                self._define(
                    self._procedures[identity], [SourceClause(args, body, None, Scope.USER)], context
                )
        return self._procedures[identity]

    def _clauses(self, procedure: Procedure) -> list[Clause]:
        return self._unfolder.clauses(procedure) if self.optimises else procedure.clauses

    def _define(self, procedure: Procedure, sources: list[SourceClause], context: Context) -> None:
        procedure.make_clauses = partial(expanded, self, procedure, sources, context)

    # What the expansion asks for

    @cached_property
    def has_mutable_terms(self) -> bool:
        """While a file loads there is no start symbol, and any goal may come."""
        start = self._plan.start_predicate
        return not self.is_users(start) or start in self._plan.effects.mutating

    def has_effect(self, goal: Term) -> bool:
        return self._plan.effects.has_effect(goal)

    def character_test(self, goal: Term, token: Var) -> CharacterTest | None:
        tag = self._settings.character_tag
        if not self.optimises or tag is None or self._plan.effects.depends_on_state(goal):
            return None
        return self._host.try_characters(goal, token, tag)

    def goal(self, goal: Term, scope: Scope, site: CallSite, has_known_callers: bool) -> Goal:
        key, args = predicate_key(goal), args_of(goal)
        # A lexer and a reader of records are generated, with a private start symbol, and ask for positions.
        is_generated = key == POSITION and self._plan.start_key[0].startswith("$")
        is_visible = scope is Scope.LIBRARY or not key[0].startswith("$") or is_generated
        if scope is Scope.USER and key in self._grammar.delegated:
            return Goal("$needs_prolog", (Struct("/", *key),))
        # The machine has its own code for a few private predicates of our libraries.
        is_replaced = ":" in key[0] and (key in NATIVE_BUILT_INS or key in self._host.foreign)
        if scope is Scope.USER and self.is_users(key) and not is_replaced:
            if not self._sources.is_stored(key):
                return self._defined(goal, site, has_known_callers)
            self._assembler.store(key)
        elif key[0] == "call" and args:
            return Goal(self._once(("call", key, site.demand), self._caller), args)
        elif is_visible and (key in PRIMITIVES or key in NATIVE_BUILT_INS or key in self._host.foreign):
            return Goal(key[0], args)
        elif scope is Scope.USER and nonterminal_of(key) in self._grammar.report.undefined:
            return Goal("fail", ())
        elif key in (library().clauses if scope is Scope.LIBRARY else library().exports):
            return Goal(self._once(("library", key), self._from_library), args)
        return Goal(self._once(("library", ("call_stored", 1)), self._from_library), (goal,))

    # The kinds of procedure

    def _once(self, identity: tuple[Hashable, ...], make: Callable[..., Procedure]) -> Procedure:
        if identity not in self._procedures:
            self._procedures[identity] = make(*identity[1:])
        return self._procedures[identity]

    def _from_library(self, key: Predicate) -> Procedure:
        procedure = Procedure(*key, is_from_library=key != ("call_stored", 1))
        self._define(procedure, self._sources.clauses(key, Scope.LIBRARY), Context())
        return procedure

    def _caller(self, key: Predicate, demand: Demand) -> Procedure:
        """call/N."""
        args = args_of(general(key))
        otherwise = Procedure("call", key[1])
        body = private("call_other", *(args if key[1] == 3 else args[:1]))
        self._define(otherwise, [SourceClause(args, body, None, Scope.USER)], Context())
        instruction = ("execute_closure", key[1] - 1, self._assembler.context(Context(demand)), otherwise)
        return Procedure(*key, make_instructions=lambda: [instruction])

    @cached_property
    def _needing_context(self) -> set[Predicate | None]:
        settings = self._settings
        return self._plan.effects.callers_of(
            {*settings.tabled, *settings.watched, *self._tabled_helpers, None}
        )

    def _defined(self, goal: Term, site: CallSite, has_known_callers: bool) -> Goal:
        key = predicate_key(goal)
        known = (
            self._specialiser.known_arguments(goal) if self.optimises and not self.has_mutable_terms else {}
        )
        if self._copies[key] >= _MAX_SPECIALISED or key in self._tabled_helpers:
            known = {}
        known = {
            at: arg
            for at, arg in known.items()
            if at < nonterminal_of(key)[1] or not self._sources.is_nonterminal(key)
        }
        args = (
            *variables(*known.values()),
            *(arg for at, arg in enumerate(args_of(goal)) if at not in known),
        )
        if key in self._tabled_helpers:
            # Its solutions are a set, as they are in SWI-Prolog.
            context = Context(Demand.FIRST)
        elif key in self._settings.unshared or (
            self._settings.keeps_repetitions and site.demand is Demand.FIRST
        ):
            context = Context(Demand.ORDERED)
        elif self.needs_contexts and key in self._needing_context:
            outputs = output_positions(args, site) if self.has_table else ()
            if key in self._settings.tabled and not known:
                # So that the outermost call of a left recursion shares its entry with the inner ones.
                outputs = tuple(at for at in outputs if at not in self._recursive_inputs(key))
            output_sets = self._output_sets.setdefault(key, set())
            if len(output_sets) < _MAX_OUTPUT_SETS:
                output_sets.add(outputs)
            context = Context(site.demand, outputs if outputs in output_sets else ())
        else:
            context = Context()
        identity = (key, context, has_known_callers, tuple(known), variant_key(Struct("", *known.values())))
        if identity not in self._procedures:
            self._copies[key] += bool(known)
            self._procedures[identity] = self._with_clauses(key, len(args), known, context, has_known_callers)
        return Goal(self._procedures[identity], args)

    def _with_clauses(
        self, key: Predicate, arity: int, known: dict[int, Term], context: Context, has_known_callers: bool
    ) -> Procedure:
        lists = (arity - 2, arity - 1) if self._sources.is_nonterminal(key) else (None, None)
        new = partial(
            Procedure, key[0], arity, position=lists[0], rest=lists[1], has_known_callers=has_known_callers
        )
        procedure = new()

        def clauses() -> list[Clause]:
            sources: Iterable[SourceClause] = self._sources.clauses(key, Scope.USER)
            return expanded(
                self, procedure, (specialised(c, known) for c in sources) if known else sources, context
            )

        procedure.make_clauses = clauses
        if key in self._settings.tabled or key in self._tabled_helpers:
            return new(
                make_instructions=partial(self._table_call, key, procedure, context), behind_table=procedure
            )
        if key in self._settings.watched:
            return new(make_clauses=partial(_watching, key[0], procedure, context))
        return procedure

    def _left_recursive_rules(self, key: Predicate) -> list[Rule]:
        """Those that begin with their own head."""
        if key not in self._recursive_rules:
            rules = self._grammar.rules_for.get(nonterminal_of(key), ())
            self._recursive_rules[key] = [
                r for r in rules if r.body and type(r.body[0]) is Call and key_of(r.body[0].term) == r.key
            ]
        return self._recursive_rules[key]

    def _recursive_inputs(self, key: Predicate) -> set[int]:
        """The arguments whose values such a rule goes on to compute with."""
        found = set()
        for rule in self._left_recursive_rules(key):
            goals = (
                goal for item in rule.body if type(item) is GoalItem for goal in operands(item.term, ",")
            )
            used = occurrences(*(goal for goal in goals if not is_a(goal, "=", 2)))
            found |= {
                at
                for at, arg in enumerate(args_of(cast(Call, rule.body[0]).term))
                if type(arg) is Var and arg in used
            }
        return found

    def _table_call(self, key: Predicate, procedure: Procedure, context: Context) -> list[Instruction]:
        position = -1 if procedure.position is None else procedure.position
        # A rule that begins with its own head needs all its solutions, wherever the outermost call must end.
        is_longest_first = key in self._longest_first
        ignores_rest = is_longest_first or bool(self._left_recursive_rules(key))
        # A table that the grammar has declared goes stale in SWI-Prolog too.
        is_volatile = key in self._plan.reading_changed_state and key not in self._grammar.tabled
        is_volatile |= key in self._settings.unshared
        details = (
            context.demand,
            is_longest_first,
            position,
            ignores_rest,
            is_volatile,
            list(context.outputs),
        )
        return [("table_call", self._assembler.tabled(key, procedure, *details))]


def _watching(name: str, procedure: Procedure, context: Context) -> list[Clause]:
    own = [Var() for _ in range(procedure.arity - 2)]
    words, rest, outer = Var(INPUT), Var(INPUT), Var()
    may_be_cut = context.demand is not Demand.ALL
    call = Struct(name, *own, rest if may_be_cut else NIL, NIL)
    watch = Goal("$watch", (call, words, int(may_be_cut), outer))
    return [
        Clause((*own, words, rest), (watch, Goal(procedure, (*own, words, rest)), Goal("$unwatch", (outer,))))
    ]
