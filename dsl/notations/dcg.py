"""A Prolog file of grammar rules and helper clauses."""

from hornbeam.dsl.model.bodies import (
    BadBody,
    branches,
    is_conditional,
    is_terminal,
    read_body,
    rule_term,
    terminals,
)
from hornbeam.dsl.model.builtins import PROTECTED
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import CONTROL, unqualified
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Clause, Grammar, Rule, items_of
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    NUMBERS,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    is_a,
    is_callable,
    key_of,
    operands,
    variant_key,
)
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.directives import Directives
from hornbeam.dsl.notations.extraposition import promises, thread
from hornbeam.dsl.notations.free_order import expand
from hornbeam.dsl.notations.modules import Module, merged
from hornbeam.dsl.notations.nonterminals import named_after
from hornbeam.dsl.syntax.faults import CAPITAL
from hornbeam.dsl.syntax.reader import Reader

_HOOKS = ("term_expansion", "goal_expansion")


def read_dcg(source: Source, notation: str) -> Grammar:
    return _Loader(source).load()


class _Loader:
    """Reads a file and all that it loads into modules, and then merges them into one Grammar."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._builder = Builder(source, "dcg")
        self._grammar = self._builder.grammar
        self._directives = Directives(self._builder, self._consult)

    def load(self) -> Grammar:
        grammar, directives = self._grammar, self._directives
        grammar.operators.define(1150, "xfx", "::")
        main = directives.modules[0]
        grammar.double_quotes = self._consult(self._source, main, "string")
        directives.autoload(Reader(self._source, grammar.operators))
        if directives.weights_allowed:
            grammar.operators.define(0, "xfx", "::")
        entries = list(merged(directives.modules, grammar))
        grammar.dynamic -= PROTECTED | CONTROL
        rules = [entry for entry in entries if isinstance(entry, Rule)]
        called = (item.term for rule in rules for item in items_of(rule.body) if type(item) is Call)
        nonterminals = {(name, arity + 2) for name, arity in map(key_of, [*called, *(r.head for r in rules)])}
        for entry in entries:
            if isinstance(entry, Rule):
                self._builder.add(entry, variant_key(rule_term(entry)))
            elif (key := key_of(entry.head)) in nonterminals and key not in grammar.dynamic:
                grammar.rules.append(_as_rule(entry))
            elif key in PROTECTED:
                self._builder.note(entry.place, f"{key[0]}/{key[1]} is built in, so this clause is skipped")
            else:
                grammar.clauses.setdefault(key, []).append(entry)
        expand(grammar, directives.precedences)
        if directives.extraposition:
            thread(grammar)
        for name, arity in (rule.key for rule in rules if directives.annotated):
            is_hidden = name.startswith("@") and name != "@^"
            grammar.labels[name, arity] = None if is_hidden else name[:1] + name[1:].partition("^")[0]
        self._choose_start(rules)
        return self._builder.finish()

    def _choose_start(self, rules: list[Rule]) -> None:
        grammar, declared = self._grammar, self._directives.start
        if declared is not None:
            grammar.start = declared()
            return
        own = [rule for rule in rules if rule.place.file == grammar.file] or rules
        if own:
            grammar.start = named_after(own[0].head)

    def _consult(self, source: Source, module: Module, double_quotes: str) -> str:
        """Read a file into a module; return the double_quotes flag as it stands at the end."""
        self._grammar.sources[source.name] = source
        reader = Reader(source, self._grammar.operators, double_quotes)
        for term, place in reader:
            try:
                if is_a(term, ":-", 1) or is_a(term, "?-", 1):
                    self._directives.run(term.args[0], place, reader, module)
                elif term == "end_of_file":
                    break
                elif self._directives.skipping:
                    continue
                elif is_a(term, "-->", 2):
                    module.entries += self._rules(term.args[0], term.args[1], source, place)
                    self._builder.note_singletons(term, place)
                else:
                    module.entries.append(self._clause(term, source, place))
                    self._builder.note_singletons(term, place)
            except BadBody as fault:
                raise source.error(place, *fault.args) from None
            except RecursionError:
                raise source.error(place, "this clause is nested too deeply") from None
        return reader.double_quotes

    def _rules(self, left: Term, right: Term, source: Source, place: Place) -> list[Rule]:
        weight, frequency = 1.0, None
        if self._directives.weights_allowed and is_a(left, "::", 2):
            numbers = [self._builder.weight(part, source, place) for part in operands(left.args[0], ",")]
            if len(numbers) > 2:
                raise source.error(place, "expected a weight, or (Weight, Frequency), before '::'")
            weight, frequency = numbers[0], numbers[1] if numbers[1:] else None
            left = left.args[1]
        head, pushback = promises(left) if self._directives.extraposition else _pushback(left)
        head = _head(head, "rule")
        return [Rule(head, body, place, pushback, weight, frequency) for body in _alternatives(right)]

    def _clause(self, term: Term, source: Source, place: Place) -> Clause:
        term = unqualified(term)
        if is_a(term, "->", 2) or is_a(term, "::", 2):
            raise source.error(
                place, "this is neither a rule nor a clause", "the arrow of a grammar rule is -->"
            )
        if is_a(term, "=>", 2) and self._grammar.operators.infix.get("=>", (0,))[0] == 1200:
            return _single_sided(term.args[0], term.args[1], place)
        head, body = term.args if is_a(term, ":-", 2) else (term, "true")
        head = _head(head, "clause")
        if key_of(head)[0] in _HOOKS:
            self._builder.note(place, f"{key_of(head)[0]} is not applied to this file")
        return Clause(head, body, place)


def _head(term: Term, kind: str) -> Term:
    term = unqualified(term)
    if (
        is_callable(term)
        and not is_terminal(term)
        and key_of(term) not in CONTROL
        and not is_a(term, "{}", 1)
    ):
        return callable_term(key_of(term)[0], args_of(term))
    text = write(term, names=own_names)
    if type(term) is Var:
        raise BadBody(f"the variable {text} cannot be the head of a {kind}", CAPITAL)
    if kind == "clause" and is_a(term, ",", 2):
        raise BadBody(
            f"{text} cannot be the head of a clause", "does the clause before end too early, with '.'?"
        )
    what = "the number " if isinstance(term, NUMBERS) else ""
    raise BadBody(
        f"{what}{text} cannot be the head of a {kind}", "a head is a name, with or without arguments"
    )


def _pushback(left: Term) -> tuple[Term, tuple[Term, ...]]:
    head, *rest = operands(left, ",")
    if not all(map(is_terminal, rest)):
        raise BadBody("a rule has one head", "only a list of words may follow the head, as pushback")
    return head, tuple(word for part in rest for word in terminals(part))


def _alternatives(right: Term) -> list[Body]:
    """Each branch of an outermost `;` is a rule of its own, up to the first if-then-else."""
    found: list[Body] = []
    parts = branches(right)
    for at, part in enumerate(parts):
        body = read_body(part)
        if is_conditional(body):
            return [*found, read_body(chain(";", parts[at:]))]
        found += _alternatives(part) if len(branches(part)) > 1 else [body]
    return found


def _as_rule(clause: Clause) -> Rule:
    """A nonterminal that is written as a plain clause, with its two lists in the open."""
    *args, before, after = clause.head.args
    body = Clausal(Struct(":-", Struct("-", before, after), clause.body))
    return Rule(callable_term(clause.head.name, args), (body,), clause.place)


def _single_sided(left: Term, body: Term, place: Place) -> Clause:
    """Head, Guard => Body commits to the first clause whose head subsumes the goal."""
    head, *guards = operands(left, ",")
    name, _ = key_of(head := _head(head, "clause"))
    general = callable_term(name, (Var() for _ in args_of(head)))
    tests = [Struct("subsumes_term", head, general), Struct("=", head, general)]
    return Clause(general, chain(",", [*tests, *guards, "!", body]), place)
