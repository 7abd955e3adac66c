"""Gives each call the linked name of the predicate that it means in its module.

A goal that is only known at run time is resolved then, by library/modules.pl. That is only needed if some name means
different predicates in different modules. Otherwise such a goal stays as it is, and costs nothing more.
"""

import os
from collections.abc import Container, Iterator
from dataclasses import replace

from hornbeam.dsl.disk.decoding import read_grammar_source
from hornbeam.dsl.model.bodies import BadBody, body_term, read_body
from hornbeam.dsl.model.builtins import CONTROL, META, ROWS
from hornbeam.dsl.model.errors import LIBRARY, Note, Place
from hornbeam.dsl.model.goals import goals_in, lambda_surplus, map_goal
from hornbeam.dsl.model.grammar import (
    Body,
    Call,
    Clausal,
    Clause,
    Control,
    Dynamic,
    Goal,
    Grammar,
    Item,
    Rule,
)
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.spans import SPAN, calls_span, with_spans
from hornbeam.dsl.model.terms import (
    Functor,
    Nonterminal,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    deref,
    is_a,
    is_callable,
    key_of,
    make_list,
    nonterminal_of,
    occurrences,
    operands,
    predicate_key,
)
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.modules import Module, Modules, defined_by, split_module
from hornbeam.dsl.notations.namespace import Definition, Namespace
from hornbeam.dsl.notations.passed_spans import SUPPORT, with_passed_spans
from hornbeam.dsl.syntax.reader import Reader

# The built-ins that name a predicate without calling it: by a Clause, a Pattern for clauses, a Head or an Indicator.
_DATABASE: dict[Functor, str] = {
    **{(name, arity): "C?"[:arity] for name in ("assert", "asserta", "assertz") for arity in (1, 2)},
    ("retract", 1): "P",
    ("retractall", 1): "H",
    ("clause", 2): "H?",
    ("clause", 3): "H??",
    ("predicate_property", 2): "H?",
    ("abolish", 1): "I",
    ("current_predicate", 1): "I",
}
_MARKS = {**META, **_DATABASE}
# What library/modules.pl calls each mark. Any other digit marks a closure.
_MARK_NAMES = {"?": "data", "0": "goal", "/": "body", "^": "existential", ":": "qualified"}
_MARK_NAMES |= {"C": "clause", "P": "pattern", "H": "head", "I": "indicator"}
# These take a closure with any number of arguments, which `BuiltIn.goals` cannot say.
_OPEN_MARKS = {("apply", 2): "1?", **{(">>", arity): "?1".ljust(arity, "?") for arity in range(2, 10)}}
_INSPECTIONS = {("=", 2), ("==", 2), ("=..", 2), ("functor", 3), ("strip_module", 3)}
_CALL, _PHRASE = "call in", "phrase in"


class Resolver:
    """Links the modules as they are now into `grammar`. A context is the name of the module in which a goal runs.

    If `only` is given, the rules and clauses of predicates with other names are left out.
    """

    def __init__(self, modules: Modules, grammar: Grammar, only: Container[str] | None = None) -> None:
        self._modules, self._grammar, self._only = modules, grammar, only
        self._names = Namespace(modules)
        self._module, self._place = modules.main, Place(grammar.file, 1)
        self._found: dict[tuple[Module | None, Predicate], Definition] = {}
        self._inspected: dict[Definition, set[int]] = {}
        self._warnings: dict[tuple[str, Predicate], Note] = {}
        self._is_ambiguous = self.needs_library = False
        # What is called, but not defined in the grammar; and the predicates of the grammar that are called.
        self.outside: set[Predicate] = set()
        self._called: set[Definition] = set()
        # The modules of SWI-Prolog's libraries, which are named after their files.
        loads = (args_of(term)[0] for term in grammar.declarations if key_of(term)[0] == "use_module")
        self._foreign = {operands(args_of(path)[0], "/")[-1] for path in loads}
        self._renamings: list[tuple[Module, Predicate, str]] = []
        self._entries = self._resolved_entries()
        if self._names.reserve(self.outside):
            # One of SWI-Prolog's predicates is called beside the grammar's own of that name.
            self._entries = self._resolved_entries()
        self.definitions = self._names.definitions()

    def entries(self) -> list[Rule | Clause]:
        """Return every rule and clause, and declare them in the grammar."""
        grammar, names, entries = self._grammar, self._names, self._entries
        grammar.report.notes += self._warnings.values()
        for module in self._modules:
            hooks = {key for key in module.multifile if (module, key) in self._called}
            empty = hooks - set(map(defined_by, module.entries)) if hooks else hooks
            grammar.dynamic.update(names.linked_key(module, key) for key in module.dynamic | empty)
            grammar.tabled.update(names.linked_key(module, key) for key in module.tabled)
        for linked, (owner, key) in self.definitions.items():
            if owner and linked != key:
                is_shown = key in owner.exports or not owner.is_library
                grammar.labels[nonterminal_of(linked)] = key[0] if is_shown else None
        if self.needs_library:
            entries = [*entries, *self._library()]
        is_mentioned = any(SPAN[0] in source.text for source in grammar.report.sources.values())
        if is_mentioned and self.definitions.get(SPAN, Definition(None, SPAN)).module is None:
            count = len(entries)
            entries = with_passed_spans(entries, Place(os.path.join(LIBRARY, "spans.pl"), 1))
            if len(entries) > count:
                grammar.labels |= dict.fromkeys(SUPPORT)
        return entries

    def query(self, goal: Term, module: Module) -> Term:
        self._module = module
        for added in self._names.add_asserted_by(goal, module.name):
            self.definitions[self._names.claim(added)] = added
            self._found.clear()
        return self._goal(goal, module.name)

    def linked_nonterminal(self, key: Nonterminal, context: str) -> Nonterminal:
        """Return the key in the grammar of the nonterminal that a module means."""
        found = self._names.visible(self._modules.find(context), Predicate((key[0], key[1] + 2)))
        return Nonterminal((self._names.linked_name(found), key[1])) if found else key

    def as_written(self, goal: Term, module: Module) -> Term:
        """Undo `query`, for a clause that has been asserted: the next linking may choose other names."""

        def restored(term: Term, extra: int) -> Term:
            if not is_callable(term):
                return term
            name, arity = key_of(term)
            owner, key = self.definitions.get(Predicate((name, arity + extra)), (None, None))
            if owner is None or key is None:
                return term
            plain = callable_term(key[0], args_of(term))
            return plain if owner is module else Struct(":", owner.name, plain)

        return map_goal(goal, restored) if self._is_ambiguous or module is not self._modules.main else goal

    def _resolved_entries(self) -> list[Rule | Clause]:
        self._renamings = list(self._names.renamings())
        self._is_ambiguous = bool(self._renamings)
        return [
            self._entry(entry, module)
            for module in self._modules
            for entry in module.entries
            if self._only is None or key_of(entry.head)[0] in self._only
        ]

    def _entry(self, entry: Rule | Clause, owner: Module) -> Rule | Clause:
        head = _with_name(entry.head, self._names.linked_name(Definition(owner, defined_by(entry))))
        self._module, self._place = owner.contexts.get(entry, owner), entry.place
        if isinstance(entry, Rule):
            items = self._body(entry.body, self._module.name)
            if calls_span(items) and self._find(self._module.name, SPAN).module is None:
                items = with_spans(items)
            return replace(entry, head=head, body=items)
        body = entry.body if entry.body == "true" else self._goal(entry.body, self._module.name)
        return Clause(head, body, entry.place)

    def _find(self, context: str, key: Predicate) -> Definition:
        module = self._module if context == self._module.name else self._modules.find(context)
        if module is None and context in self._foreign:
            self.outside.add(key)
            return Definition(None, key)
        if (module, key) not in self._found:
            found = self._names.visible(module, key)
            if found is None:
                found = self._names.elsewhere(key)
                self._warn_of(found, context)
            self._found[module, key] = found
            self._called.add(found)
            if found.module is None:
                self.outside.add(found.key)
        return self._found[module, key]

    def _warn_of(self, found: Definition, context: str) -> None:
        if found.module and not self._module.is_library and found.key not in ROWS:
            text = (
                f"the module {context} neither defines nor imports {write(Struct('/', *found.key))}; "
                f"took that of {found.module.name}, which SWI-Prolog would not find"
            )
            self._warnings.setdefault((context, found.key), Note(self._place, "warning", text))

    @property
    def _defers(self) -> bool:
        """Hornbeam's own libraries only get closures that their callers have resolved."""
        return self._is_ambiguous and not self._module.is_library

    def _at_run_time(self, name: str, *args: Term) -> Term:
        self.needs_library = True
        return Struct(name, *args)

    def _deferred(self, name: str, context: str, term: Term) -> Term:
        return self._at_run_time(name, context, term) if self._defers else term

    def _goal(self, goal: Term, context: str, extra: int = 0) -> Term:
        context, goal = split_module(goal, context)
        if is_a(goal, ",", 2) and not extra:
            # A long conjunction must not use up Python's stack.
            parts = []
            while is_a(goal, ",", 2):
                parts.append(self._goal(goal.args[0], context))
                goal = deref(goal.args[1])
            return chain(",", [*parts, self._goal(goal, context)])
        before: list[Term] = []
        linked = self._call(goal, context, extra, None if extra else before)
        return chain(",", [*before, linked]) if before else linked

    def _call(self, goal: Term, context: str, extra: int, before: list[Term] | None) -> Term:
        """`before` gets the goals that must run first. It is None where there is no room for them."""
        if type(goal) is Var or is_a(goal, ":", 2):
            return self._deferred(_CALL, context, goal)
        if not is_callable(goal):
            return goal
        args = args_of(goal)
        key = Predicate((key_of(goal)[0], len(args) + extra))
        if key[0] in (_CALL, _PHRASE, "argument in", "strip in"):
            return self._at_run_time(key[0], *args)
        found = Definition(None, key) if key in CONTROL else self._find(context, key)
        if found.module is None:
            if (surplus := lambda_surplus(goal, extra)) is not None:
                return Struct(">>", args[0], self._goal(args[1], context, surplus))
            if key in _OPEN_MARKS:
                return self._deferred(_CALL, context, goal)
            if key == ("context_module", 1):
                return Struct("=", context, *args)
            if key == ("strip_module", 3):
                return self._at_run_time("strip in", context, *args)
        name, marks = self._names.linked_name(found), self._marks(found)
        if not marks:
            return _with_name(goal, name)
        if self._defers and (marks[len(args) :].strip("?") or (before is None and found.key in _DATABASE)):
            return self._deferred(_CALL, context, goal)
        if found.module and not found.module.is_library:
            return callable_term(name, list(self._qualified(args, found, context, before)))
        pairs = zip(args, marks, strict=False)
        return callable_term(name, [self._argument(arg, mark, context, before) for arg, mark in pairs])

    def _marks(self, found: Definition) -> str:
        return (found.module.marks.get(found.key) if found.module else _MARKS.get(found.key)) or ""

    def _argument(self, arg: Term, mark: str, context: str, before: list[Term] | None) -> Term:
        if mark == "?":
            return arg
        if mark.isdigit():
            return self._goal(arg, context, int(mark))
        context, arg = split_module(arg, context)
        if mark == "/":
            return self._body_term(arg, context)
        if mark == "^" and is_a(arg, "^", 2):
            return Struct("^", arg.args[0], self._argument(arg.args[1], mark, context, before))
        if mark in "CP" and is_a(arg, ":-", 2):
            head, body = self._argument(arg.args[0], "H", context, before), deref(arg.args[1])
            return Struct(
                ":-", head, body if mark == "P" and type(body) is Var else self._goal(body, context)
            )
        if mark == "I" and (linked := self._indicator(arg, context)):
            return linked
        if type(arg) is Var or is_a(arg, ":", 2) or mark == "I":
            return self._resolved_first(arg, mark, context, before) if self._defers else arg
        if mark == "^":
            return self._goal(arg, context)
        if not is_callable(arg):
            return arg
        return _with_name(arg, self._names.linked_name(self._find(context, predicate_key(arg))))

    def _indicator(self, term: Term, context: str) -> Term | None:
        """Link Name/Arity, if both are known. It never names a predicate that only another module has."""
        if not is_a(term, "/", 2):
            return None
        (context, name), arity = split_module(term.args[0], context), deref(term.args[1])
        if type(name) is not str or type(arity) is not int:
            return None
        key = Predicate((name, arity))
        found = self._names.visible(self._modules.find(context), key)
        if found is None and self._names.elsewhere(key).module:
            return Struct("/", f"{context}:{name}", arity)
        return Struct("/", self._names.linked_name(found) if found else name, arity)

    def _resolved_first(self, arg: Term, mark: str, context: str, before: list[Term] | None) -> Term:
        if before is None:
            return self._goal(arg, context) if mark == "^" else Struct(":", context, arg)
        before.append(self._at_run_time("argument in", _MARK_NAMES[mark], context, arg, resolved := Var()))
        return resolved

    def _qualified(
        self, args: tuple[Term, ...], callee: Definition, context: str, before: list[Term] | None
    ) -> Iterator[Term]:
        """Yield the arguments of a user's meta-predicate. A qualifier is left out where it can make no difference."""
        assert callee.module is not None
        is_foreign = self._is_ambiguous and callee.module.name != context
        for at, (arg, mark) in enumerate(zip(args, self._marks(callee), strict=False)):
            is_seen = mark == ":" or (mark != "?" and at in self._inspected_arguments(callee))
            if is_seen and type(deref(arg)) is Var:
                yield self._resolved_first(arg, ":", context, before)
            elif (is_seen or (mark != "?" and is_foreign)) and not is_a(deref(arg), ":", 2):
                yield Struct(":", context, arg)
            else:
                yield arg

    def _inspected_arguments(self, callee: Definition) -> set[int]:
        """Return the positions of the arguments that a predicate takes apart, compares or returns."""
        if callee not in self._inspected:
            found = self._inspected[callee] = set()
            for entry in self._names.entries(callee):
                tests = [goal for key, goal in goals_in(entry.body) if key in _INSPECTIONS]
                uses = list(occurrences(entry.head, *tests))
                args = enumerate(args_of(entry.head))
                found.update(at for at, arg in args if type(arg) is not Var or uses.count(arg) > 1)
        return self._inspected[callee]

    def _body_term(self, term: Term, context: str) -> Term:
        if type(term) is not Var:
            try:
                return body_term(self._body(read_body(term), context), keeps_lists=True)
            except BadBody:
                pass
        return self._deferred(_PHRASE, context, term)

    def _body(self, body: Body, context: str) -> Body:
        return tuple(linked for item in body for linked in self._items(item, context))

    def _items(self, item: Item, context: str) -> Body:
        if isinstance(item, Control):
            return (Control(item.name, tuple(self._body(body, context) for body in item.bodies)),)
        if isinstance(item, Goal):
            return (Goal(self._goal(item.term, context)),)
        if isinstance(item, Clausal):
            lists, goal = item.term.args
            return (Clausal(Struct(":-", lists, self._goal(goal, context))),)
        if not isinstance(item, Call | Dynamic):
            return (item,)
        context, term = split_module(item.term, context)
        if type(term) is Struct and term.name == "call" and term.args:
            closure = split_module(term.args[0], context)[1]
            if self._defers and (type(closure) is Var or is_a(closure, ":", 2)):
                return (Dynamic(self._deferred(_PHRASE, context, term)),)
            return (
                Dynamic(
                    Struct("call", self._goal(term.args[0], context, len(term.args) + 1), *term.args[1:])
                ),
            )
        if type(term) is Var or is_a(term, ":", 2):
            return (Dynamic(self._deferred(_PHRASE, context, term)),)
        if isinstance(item, Dynamic) or (is_a(item.term, ":", 2) and not _is_nonterminal(term)):
            return (Dynamic(self._body_term(term, context)),)
        before: list[Term] = []
        linked = self._call(term, context, 2, before)
        is_deferred = key_of(linked)[0] == _CALL
        return (*map(Goal, before), Dynamic(Struct("call", linked)) if is_deferred else Call(linked))

    def _library(self) -> Iterator[Rule | Clause]:
        """Yield the clauses of library/modules.pl, and its tables."""
        source = read_grammar_source(os.path.join(LIBRARY, "modules.pl"), "utf-8")
        self._grammar.report.sources[source.name] = source
        self._grammar.labels[Nonterminal((_PHRASE, 2))] = None
        for term, place in Reader(source, STANDARD):
            if is_a(term, "-->", 2):
                yield Rule(term.args[0], read_body(term.args[1]), place)
            else:
                head, body = term.args if is_a(term, ":-", 2) else (term, "true")
                yield Clause(head, body, place)
        place = source.place(0)
        for module, key, name in self._renamings:
            yield Clause(Struct("name in", *key, module.name, name), "true", place)
        if not self._renamings:
            yield Clause(Struct("name in", Var(), Var(), Var(), Var()), "fail", place)
        marks = {key: row for key, row in (_MARKS | _OPEN_MARKS).items() if key not in self.definitions}
        for linked, found in self.definitions.items():
            if found.module and (row := self._marks(found)):
                is_library = found.module.is_library
                marks[linked] = row if is_library else "".join("?" if mark == "?" else ":" for mark in row)
        for functor, row in marks.items():
            names = make_list([_MARK_NAMES.get(mark, "closure") for mark in row])
            yield Clause(Struct("marks of", *functor, names), "true", place)


def _with_name(term: Term, name: str) -> Term:
    return term if key_of(term)[0] == name else callable_term(name, args_of(term))


def _is_nonterminal(term: Term) -> bool:
    try:
        return [type(item) for item in read_body(term)] == [Call] and not is_a(term, ",", 2)
    except BadBody:
        return False
