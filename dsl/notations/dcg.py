"""A Prolog file of grammar rules and helper clauses."""

from collections.abc import Iterator
from itertools import islice

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.bodies import BadBody, is_terminal
from hornbeam.dsl.model.dicts import DOT
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.grammar import Clause, Grammar, Rule
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    is_a,
    is_callable,
    key_of,
    operands,
    subterms,
)
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.clauses import (
    alternatives,
    from_single_sided,
    head_of,
    no_match,
    without_pushback,
)
from hornbeam.dsl.notations.delegation import delegation_of
from hornbeam.dsl.notations.directives import OWN_OPERATORS, Directives
from hornbeam.dsl.notations.dot_notation import without_dots
from hornbeam.dsl.notations.environment import CannotRun, Environment, GoalError, Refused
from hornbeam.dsl.notations.expansion import Expansion
from hornbeam.dsl.notations.extraposition import promises, thread
from hornbeam.dsl.notations.free_order import expand
from hornbeam.dsl.notations.linking import link
from hornbeam.dsl.notations.load_context import Site
from hornbeam.dsl.notations.longest import declare_longest
from hornbeam.dsl.notations.modules import Module, defined_by
from hornbeam.dsl.notations.nonterminals import named_after
from hornbeam.dsl.notations.priorities import stratify
from hornbeam.dsl.notations.recovering import declare_recovering
from hornbeam.dsl.notations.resolution import Resolver
from hornbeam.dsl.notations.token_directives import declared_layer, operator_literals
from hornbeam.dsl.notations.token_split import character_side, split_at_tokens
from hornbeam.dsl.syntax.reader import QUASI_QUOTATION, Read, Reader, Unread

_AROUND_A_HEAD = {(name, 2) for name in ("-->", ":-", "->", "=>", "==>", "::", DOT)}
_SHORTHANDS = (Nonterminal(("the words", 1)), Nonterminal(("push back", 1)))


def read_dcg(source: Source, environment: Environment) -> Grammar:
    return _Loader(source, environment).load()


class _Loader:
    """Reads a file and all that it loads into modules, and then links them into one Grammar."""

    def __init__(self, source: Source, environment: Environment) -> None:
        self._source = source
        self._builder = Builder(source, "dcg")
        self._grammar = self._builder.grammar
        self._directives = Directives(self._builder, environment, self._consult)
        self._program = self._directives.program
        self._expansion = Expansion(self._program)
        self._omissions = self._directives.importer.omissions
        self._last_name = ""
        # The places of rules such as prolog:message//1, which are meant for SWI-Prolog to call.
        self._hooks: set[Place] = set()
        self._single_sided: dict[tuple[Module, Predicate], Place] = {}

    def load(self) -> Grammar:
        try:
            first_rule = self._build()
        except GrammarError as error:
            raise self._omissions.first or error from None
        self._omissions.check(self._program.reached, self._program.defines, first_rule)
        return self._grammar

    def _build(self) -> Place | None:
        """Returns the place of the rule that gives the start symbol, unless that is declared."""
        grammar, directives, modules = self._grammar, self._directives, self._program.modules
        for name, definition in OWN_OPERATORS.items():
            modules.predefine_operator((*definition, name))
        grammar.double_quotes = self._consult(self._source, modules.main, "string")
        directives.importer.autoload(Reader(self._source, grammar.operators))
        self._program.settle()
        for (module, key), place in self._single_sided.items():
            module.entries.append(no_match(key, place))
        for name in filter(directives.is_own_operator, OWN_OPERATORS):
            grammar.operators.define(0, "xfx", name)
        modules.share_operators()
        resolver = Resolver(modules, grammar)
        declared = [
            d for d in directives.layer if not self._program.defines(Predicate((d.name, len(d.args))))
        ]
        rules = link(resolver.entries(), self._builder, bool(declared))
        directives.importer.complete_foreign_imports(resolver.outside)
        expand(grammar, directives.precedences)
        if directives.extraposition:
            thread(grammar)
        for rule in rules if directives.annotated else ():
            name = rule.key[0]
            is_hidden = name.startswith("@") and not name.startswith("@^")
            grammar.labels[rule.key] = None if is_hidden else name[:1] + name[1:].partition("^")[0]
        grammar.labels |= dict.fromkeys(filter(grammar.is_built_in, _SHORTHANDS))
        layer = declared_layer(grammar, declared, resolver.linked_nonterminal) if declared else None
        below = set(character_side(grammar, (*layer.tokens, *layer.layout))) if layer else ()
        first_rule = self._choose_start([rule for rule in rules if rule.key not in below] or rules)
        declare_recovering(grammar, directives.recovering)
        self._builder.finish()
        if layer:
            operators = (text for each in directives.priorities for text in operator_literals(each.operators))
            split_at_tokens(grammar, layer, operators)
            grammar.longest.update(grammar.rules_for)
        declare_longest(grammar, directives.longest)
        if directives.priorities:
            stratify(grammar, directives.priorities)
        return first_rule

    def _choose_start(self, rules: list[Rule]) -> Place | None:
        grammar, declared = self._grammar, self._directives.start
        written = [rule for rule in rules if not rule.place.is_built_in and rule.place not in self._hooks]
        own = [rule for rule in written if rule.place.file == grammar.file] or written or rules
        if declared is not None:
            grammar.start = declared()
        elif own:
            grammar.start = named_after(own[0].head)
            return own[0].place
        return None

    def _consult(self, source: Source, module: Module, double_quotes: str) -> str:
        """Read a file into a module; return the double_quotes flag as it stands at the end."""
        self._grammar.report.sources[source.name] = source
        directives, reader = self._directives, Reader(source, module.operators, double_quotes)
        self._expand("begin_of_file", Site(source.place(0), reader, module))
        for read in self._clauses(reader):
            if isinstance(read, Unread):
                # A part that is skipped may use operators that we lack.
                if not directives.skipping:
                    self._omissions.clause(*read)
                continue
            term, place = read
            if term == "end_of_file":
                break
            site, is_directive = Site(place, reader, module), is_a(term, ":-", 1) or is_a(term, "?-", 1)
            if is_directive and directives.is_block(unqualified(args_of(term)[0]), site):
                continue
            directives.note_conditional(term, self._meant_for)
            if directives.skipping:
                continue
            self._expand(term, site)
            if not is_directive:
                self._builder.note_singletons(term, place)
        self._expand("end_of_file", end := Site(source.place(len(source.text)), reader, module))
        directives.end_file(source)
        self._take_all([], end)
        return reader.double_quotes

    def _clauses(self, reader: Reader) -> Iterator[Read | Unread]:
        """A clause that the module's operators cannot read is tried again with those of all modules."""
        lenient = Reader(reader.source, self._program.modules.all_operators)
        again, passed = lenient.program(), 0
        for number, read in enumerate(reader.program()):
            if (
                isinstance(read, Unread)
                and self._program.modules.declared_operators
                and not self._directives.skipping
            ):
                lenient.double_quotes, lenient.back_quotes = reader.double_quotes, reader.back_quotes
                second, passed = next(islice(again, number - passed, None), None), number + 1
                if second is not None and not isinstance(second, Unread):
                    text = "this clause needs an operator of another module, which SWI-Prolog would not find"
                    self._builder.note(second.place, text)
                    yield second
                    continue
            yield read

    def _expand(self, term: Term, site: Site) -> None:
        """Take what the hooks make of a term."""
        error, place = site.reader.source.error, site.place
        self._directives.context.site, self._program.last_place = site, place
        try:
            self._take_all(self._expansion.of_term(term, site.module), site)
        except BadBody as bad:
            self._omissions.clause(error(place, *bad.args), self._meant_for(term), is_a(term, "-->", 2))
        except RecursionError:
            raise error(place, "this clause is nested too deeply") from None
        except CannotRun as obstacle:
            fault = error(place, f"this cannot be expanded: {obstacle}")
            if not isinstance(obstacle, Refused):
                raise fault from None
            unknown = self._omissions.unknown(fault, f"skipped this, as it cannot be expanded: {obstacle}")
            unknown.names.update(self._meant_for(term), self._expansion.may_define(term))
            unknown.may_define_any, unknown.is_rule = True, is_a(term, "-->", 2)
        except GoalError as thrown:
            self._builder.note(place, f"skipped this, as its expansion has thrown {thrown}")

    def _meant_for(self, term: Term) -> list[str]:
        """The name of a faulty clause's predicate. Loose goals are the rest of the clause before."""
        if is_a(term, ",", 2) or is_a(term, ";", 2):
            return [self._last_name]
        if type(term) is Struct and key_of(term) in _AROUND_A_HEAD:
            parts = term.args if term.name in ("::", DOT) else operands(term.args[0], ",")[:1]
            return [name for part in parts for name in self._meant_for(part)]
        head = unqualified(term)
        return (
            [key_of(head)[0]]
            if is_callable(head) and not is_terminal(head) and key_of(head)[0] != "{}"
            else []
        )

    def _take_all(self, terms: list[Term], site: Site) -> None:
        """And what the goals that have been run have declared or compiled."""
        context = self._directives.context
        for term in (*terms, None):
            while context.pending:
                pending, context.pending = context.pending, []
                self._take_all(pending, site)
            if term not in (None, "begin_of_file", "end_of_file"):
                self._take(term, site)

    def _take(self, term: Term, site: Site) -> None:
        directives, modules = self._directives, self._program.modules
        if delegation := delegation_of(term, site.place, directives.importer.foreign):
            self._grammar.delegations.append(delegation)
            return
        context, term = modules.owner(term, site.module)
        module = self._owner_of_head(term, context)
        is_single_sided = (
            is_a(term, "=>", 2) and site.module.operators.infix.get("=>", (0,))[0] == 1200
        ) or (is_a(term, "==>", 2) and directives.is_own_operator("==>"))
        if is_single_sided and type(term) is Struct:
            term = from_single_sided(term)
        # An expansion can make a term that shares its parts, and so has no end as a tree.
        parts = subterms(term)
        names = {part.name for part in islice(parts, limits.TERM_SIZE) if type(part) is Struct}
        if next(parts, None) is not None:
            raise self._grammar.error(site.place, f"a clause may have at most {limits.TERM_SIZE:,} parts")
        if DOT in names:
            term = without_dots(term)
        if QUASI_QUOTATION in names and (is_a(term, ":-", 2) or is_a(term, "-->", 2)):
            term = _throwing(term, f"quasi-quotations are not read ({site.place})")
        if is_a(term, ":-", 1) or is_a(term, "?-", 1):
            directives.run(term.args[0], site._replace(module=context))
            return
        for entry in self._rules(term, site) if is_a(term, "-->", 2) else [self._clause(term, site.place)]:
            self._last_name = defined_by(entry)[0]
            directives.define(defined_by(entry), site._replace(module=module))
            self._program.add(module, self._expansion.of_body(entry, context), context)
            self._expansion.notice(entry, module)
            if is_single_sided:
                self._single_sided[module, defined_by(entry)] = site.place

    def _owner_of_head(self, term: Term, context: Module) -> Module:
        """Return the module that gets a clause or a rule, as in `other:word --> [there]`."""
        while type(term) is Struct and (key_of(term) in _AROUND_A_HEAD or is_a(term, ",", 2)):
            term = term.args[1 if term.name == "::" else 0]
        return self._program.modules.owner(term, context)[0]

    def _rules(self, term: Struct, site: Site) -> list[Rule]:
        (left, right), source, place = term.args, site.reader.source, site.place
        weight, frequency = 1.0, None
        if is_a(left, ":", 2) and left.args[0] == "prolog":
            self._hooks.add(place)
        if is_a(left, "::", 2) and self._directives.is_own_operator("::"):
            numbers = [self._builder.weight(part, source, place) for part in operands(left.args[0], ",")]
            if len(numbers) > 2:
                raise source.error(place, "expected a weight, or (Weight, Frequency), before '::'")
            weight, frequency = numbers[0], numbers[1] if numbers[1:] else None
            left = left.args[1]
        if self._directives.extraposition:
            head, pushback = promises(left)
        else:
            head, pushback, right = without_pushback(left, right)
            if any(is_callable(part) and not is_terminal(part) for part in operands(left, ",")[1:]):
                self._builder.note(
                    place, "a rule has one head: what follows the comma is pushed back on the input"
                )
        head = head_of(head, "rule")
        return [Rule(head, body, place, pushback, weight, frequency) for body in alternatives(right)]

    def _clause(self, term: Term, place: Place) -> Clause:
        if is_a(term, "->", 2) or (is_a(term, "::", 2) and self._directives.is_own_operator("::")):
            raise BadBody("this is neither a rule nor a clause", "the arrow of a grammar rule is -->")
        head, body = term.args if is_a(term, ":-", 2) else (term, "true")
        return Clause(head_of(head, "clause"), body, place)


def _throwing(term: Struct, problem: str) -> Term:
    """A clause or a rule that may be loaded, but not called."""
    goal = Struct("throw", Struct("error", Struct("syntax_error", problem), Var()))
    return Struct(term.name, term.args[0], Struct("{}", goal) if term.name == "-->" else goal)
