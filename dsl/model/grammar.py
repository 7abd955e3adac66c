"""A grammar: its rules, its helper clauses and its start term."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain, groupby
from operator import attrgetter
from threading import get_ident
from typing import Any, ClassVar, NamedTuple, Protocol

from hornbeam.dsl.model import display
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.operators import Operators
from hornbeam.dsl.model.records import field, record, replace
from hornbeam.dsl.model.report import LoadReport
from hornbeam.dsl.model.terms import (
    Functor,
    Nonterminal,
    Predicate,
    Struct,
    Term,
    args_of,
    callable_term,
    functors_in,
    is_callable,
    key_of,
    nonterminal_key,
    predicate_key,
    predicate_of,
    subterms,
)
from hornbeam.dsl.model.token_layer import TokenLayer
from hornbeam.dsl.model.writer import atom_text, letter_names, write

_BODY = attrgetter("body")

NLTK_NOTATIONS = ("cfg", "pcfg", "fcfg")
# These read characters, and a text is taken just as it is.
SPECIFICATION_NOTATIONS = ("abnf", "ebnf", "bnf")
# The library predicates that are meant to serve as nonterminals.
LIBRARY_NONTERMINALS = frozenset(
    {("foldl", 4), ("foldl", 5), ("foldl", 6), ("foldl", 7), ("append", 3), ("select", 3), ("selectchk", 3)}
)
# Those of them that read character codes.
CODE_NONTERMINALS = frozenset(
    {("utf8_codes", 3), ("base32", 3), ("base64", 3), ("base64url", 3), ("base64_encoded", 4)}
    | {("csv", 3), ("csv", 4), ("format_spec", 3)}
)
LIBRARY_NONTERMINALS |= CODE_NONTERMINALS
LIBRARY_NONTERMINALS |= {
    (name, 2) for name in ("=", "\\=", "==", "\\==", "=@=", "\\=@=", "@<", "@>", "@=<", "@>=")
}


@record(slots=True, eq=False)
class Word:
    """A terminal: one word that unifies with `term`."""

    term: Term
    # Whether it was written in one string or list with the word before it.
    continues: bool = False


@record(slots=True, eq=False)
class Goal:
    """{Goal}."""

    term: Term


@record(slots=True, eq=False)
class Call:
    """A nonterminal."""

    term: Term


@record(slots=True, eq=False)
class Dynamic:
    """A body that is only known when it runs: a variable, or call//N."""

    term: Term


@record(slots=True, eq=False)
class Clausal:
    """The whole body of a rule that was written as a plain clause, as the term (Before-After :- Body)."""

    term: Struct

    @property
    def parts(self) -> tuple[Term, Term, Term]:
        lists, body = self.term.args
        before, after = args_of(lists)
        return before, after, body


@record(slots=True, eq=False)
class Control:
    """One of Prolog's control constructs over whole bodies.

    `;` has any number of branches; `->` and `*->` have a condition and what follows, and may
    stand alone in a branch of a `;` to make an if-then-else; `\\+` has one body; `!` has none.
    """

    name: str
    bodies: "tuple[Body, ...]"

    @property
    def ways(self) -> "tuple[Body, ...]":
        """The branches of a `;`. Any other construct has one way through: its bodies in turn."""
        return self.bodies if self.name == ";" else (sum(self.bodies, ()),)


Item = Word | Goal | Call | Dynamic | Clausal | Control
Body = tuple[Item, ...]


@record(slots=True, eq=False)
class Rule:
    """Head, Pushback --> Body. Each branch of an outermost `;` is a rule of its own."""

    head: Term
    body: Body
    place: Place
    pushback: tuple[Term, ...] = ()
    weight: float = 1.0
    frequency: float | None = None
    # Made by Hornbeam as a part of another rule, so its weight is none of the user's.
    is_generated: bool = False

    @property
    def key(self) -> Nonterminal:
        return nonterminal_key(self.head)


@record(slots=True, eq=False)
class Clause:
    """A helper clause. A fact has the body `true`."""

    head: Term
    body: Term
    place: Place


class Delegation(NamedTuple):
    """A directive, or a rule in a library's own syntax, that only SWI-Prolog can give a meaning to.

    `library` is the one that expands it, which needs trust. It is empty for a table with modes.
    """

    term: Term
    place: Place
    library: str
    predicates: tuple[Predicate, ...]


class Stratum(NamedTuple):
    """One of the parts into which `priorities` divides the nonterminal named `owner`."""

    owner: str
    priority: int
    # Whether its operators have a y on their left.
    is_upper: bool
    # Whether it stands for the strata up to this one, and has none of the user's rules itself.
    is_union: bool


class FeatureLayout(Protocol):
    """Which argument of a category is which feature. features/layout.py works that out."""

    def show(self, term: Term) -> str: ...

    def show_value(self, value: Term) -> str: ...

    def features_of(self, name: str) -> list[str]: ...

    def features_along(self, term: Term, path: tuple[int, ...]) -> list[str]: ...

    def as_data(self) -> tuple[Any, Any]: ...


@record()
class LearnedModel:
    """What the directives of a learned grammar say about its words and names."""

    # Whether an unknown word stands for its shape, and how many letters of a word count.
    guesses_words: bool = False
    word_length: int | None = None
    # If the names hold latent annotations, the number of cycles of splitting and merging that made them.
    latent_cycles: int | None = None


class PythonFunctions(dict[Predicate, Callable[..., Any]]):
    """The functions of a parser's Python predicates, by the goal that calls each. python_predicates.py makes them."""

    PREFIX = "python:"

    def __init__(self) -> None:
        # The threads that are within one of the functions.
        self.callers: set[int] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        """An answer is pickled with its grammar, and needs no function."""
        return PythonFunctions, ()

    def indicator(self, key: Predicate) -> str:
        return f"{key[0].removeprefix(self.PREFIX)}/{key[1]}"

    def refuse_reentry(self) -> None:
        """The machine is in the middle of a run while a function is called."""
        if self.callers and get_ident() in self.callers:
            raise RuntimeError("a Python predicate cannot use the parser that calls it; make a second Parser")


@record(eq=False)
class Grammar:
    """The program that `load` returns. It does not change once it is loaded."""

    file: str
    rules: list[Rule] = field(default_factory=list)
    clauses: dict[Predicate, list[Clause]] = field(default_factory=dict)
    # It is None if the grammar has no rule.
    start: Term | None = None
    notation: str = "dcg"
    report: LoadReport = field(default_factory=LoadReport)
    learned: LearnedModel = field(default_factory=LearnedModel)
    operators: Operators = field(default_factory=Operators)
    # The op/3 and library directives, which a compiled module repeats.
    declarations: list[Term] = field(default_factory=list)
    dynamic: set[Predicate] = field(default_factory=set)
    tabled: set[Predicate] = field(default_factory=set)
    delegations: list[Delegation] = field(default_factory=list)
    # What the directives have left in global variables.
    globals: dict[str, Term] = field(default_factory=dict)
    double_quotes: str = "string"
    weighted: bool = False
    # Whether it is run with --trust, so that a goal may call any predicate of SWI-Prolog. See `trusted`.
    is_trusted: bool = False
    # In a feature grammar, which argument is which feature.
    layout: FeatureLayout | None = None
    # What an unknown word may be, if the grammar says so.
    open_categories: list[Term] = field(default_factory=list)
    # The nonterminals whose phrases may be skipped, so that reading goes on after a fault.
    recovering: list[Nonterminal] = field(default_factory=list)
    # How trees show a nonterminal, if not by its name. None puts its daughters in its place.
    labels: dict[Nonterminal, str | None] = field(default_factory=dict)
    # If one of these is left-recursive, a call from outside its recursion gives the longest solutions first.
    longest: set[Nonterminal] = field(default_factory=set)
    # The nonterminals that `priorities` has made.
    strata: dict[Nonterminal, Stratum] = field(default_factory=dict)
    # If it has one, the rules read tokens, but for the layer's `character_rules`.
    token_layer: TokenLayer | None = None

    functions: PythonFunctions = field(default_factory=PythonFunctions)

    # Of all that it was read from, if that was files. A changed copy has none, and so shares no cached table.
    digest: str | None = field(default=None, init=False)

    # `hornbeam/__init__.py` sets it, as this folder knows no notation.
    from_nltk: ClassVar[Callable[[Any], "Grammar"]]

    def __repr__(self) -> str:
        return f"<Grammar {self.file}: {len(self.rules)} rules>"

    def _repr_html_(self) -> str:
        return display.drawn("html", self)

    def error(self, place: Place, problem: str, hint: str = "") -> GrammarError:
        return self.report.error(place, problem, hint)

    @cached_property
    def rules_for(self) -> dict[Nonterminal, list[Rule]]:
        table: dict[Nonterminal, list[Rule]] = {}
        for key, rules in groupby(self.rules, lambda rule: nonterminal_key(rule.head)):
            table.setdefault(key, []).extend(rules)
        return table

    def replace_rules(self, rules: list[Rule]) -> None:
        """Only while it is being loaded."""
        self.rules = rules
        for derived in ("rules_for", "items", "terminals", "atoms"):
            vars(self).pop(derived, None)

    @property
    def is_specification(self) -> bool:
        return self.notation in SPECIFICATION_NOTATIONS

    @cached_property
    def delegated(self) -> dict[Predicate, Delegation]:
        """The predicates that only SWI-Prolog can run."""
        return {key: delegation for delegation in self.delegations for key in delegation.predicates}

    def normalised(self) -> "Grammar":
        """A copy in which the weights of each nonterminal's rules sum to one."""
        totals = {key: sum(rule.weight for rule in rules) or 1 for key, rules in self.rules_for.items()}
        rules = [r if r.is_generated else replace(r, weight=r.weight / totals[r.key]) for r in self.rules]
        return replace(self, rules=rules, weighted=True)

    @cached_property
    def _tables(self) -> set[Predicate]:
        return {
            key for key, clauses in self.clauses.items() if all(clause.body == "true" for clause in clauses)
        }

    def is_table(self, goal: Term) -> bool:
        """Whether a goal calls nothing but facts."""
        return is_callable(goal) and predicate_key(goal) in self._tables

    @cached_property
    def items(self) -> list[Item]:
        return distinct_items(self.rules)

    @cached_property
    def terminals(self) -> set[Term]:
        """The words that the rules name."""
        return {item.term for item in self.items if type(item) is Word}

    @cached_property
    def atoms(self) -> set[str]:
        """Those that could be words: all that are not just the name of a nonterminal or a predicate."""
        terms = [
            term for rule in self.rules for term in (rule.head, *terms_of(rule.body)) if type(term) is not str
        ]
        terms += [term for rule in self.rules for term in rule.pushback]
        terms += [term for clauses in self.clauses.values() for c in clauses for term in (c.head, c.body)]
        return {part for term in (*self.terminals, *terms) for part in subterms(term) if type(part) is str}

    @cached_property
    def data_functors(self) -> set[Functor]:
        """The functors within the arguments of its heads, calls and goals."""
        terms = [term for rule in self.rules for term in (rule.head, *terms_of(rule.body))]
        terms += [term for clauses in self.clauses.values() for c in clauses for term in (c.head, c.body)]
        return functors_in(*(arg for term in terms for arg in args_of(term)))

    def is_built_in(self, key: Nonterminal) -> bool:
        """Whether a nonterminal is from one of Hornbeam's own libraries."""
        return key in self.rules_for and self.rules_for[key][0].place.is_built_in

    def is_handwritten(self, key: Nonterminal) -> bool:
        """Whether a helper or library predicate with two more arguments can serve as this nonterminal."""
        predicate = predicate_of(key)
        return (
            predicate in self.clauses
            or predicate in self.dynamic
            or predicate in self.delegated
            or predicate in LIBRARY_NONTERMINALS
            or _takes_lists(predicate)
        )

    def show(self, term: Term) -> str:
        """An instance of a nonterminal, in the grammar's own notation."""
        return self.show_all([(key_of(term)[0], term)])[0]

    def show_value(self, term: Term) -> str:
        """An argument, or the value of a feature."""
        return self.layout.show_value(term) if self.layout else write(term, self.operators)

    def show_all(self, instances: list[tuple[str, Term]]) -> list[str]:
        """Instances under given names. In a DCG, a variable has the same name in all of them."""
        if self.notation != "dcg":
            return [self.layout.show(term) if self.layout else name for name, term in instances]
        names = letter_names()
        return [write(callable_term(name, args_of(term)), self.operators, names) for name, term in instances]

    def indicator(self, key: Nonterminal) -> str:
        """A nonterminal's name in a message: np//1 in a DCG, NP in NLTK's notations."""
        return f"{atom_text(key[0])}//{key[1]}" if self.notation == "dcg" else key[0]


def _takes_lists(key: Predicate) -> bool:
    """A pure built-in may take the two lists as its last arguments.

    If its name is one word, as that of length/2 is, it is more likely a missing rule.
    """
    if "_" not in key[0] or key[1] < 2:
        return False
    from hornbeam.dsl.model.builtins import ROWS, Effect

    return key in ROWS and ROWS[key].effect is Effect.PURE and not ROWS[key].goals


def trusted(grammar: Grammar) -> Grammar:
    """Return the grammar to make plans from under --trust. Only a DCG has goals, so any other stays as it is."""
    if grammar.notation != "dcg":
        return grammar
    copy = replace(grammar, is_trusted=True)
    copy.digest = grammar.digest and f"{grammar.digest} trusted"
    return copy


def items_of(body: Body) -> Iterator[Item]:
    """Every item, those within control constructs too, from left to right."""
    for item in body:
        yield item
        if type(item) is Control:
            for inner in item.bodies:
                yield from items_of(inner)


def distinct_items(rules: Iterable[Rule]) -> list[Item]:
    """Those of all their bodies. In NLTK's notations rules share their items, so these are far fewer."""
    items = dict.fromkeys(chain.from_iterable(map(_BODY, rules)))
    return list(items_of(tuple(items)) if Control in map(type, items) else items)


def terms_of(body: Body) -> list[Term]:
    return [item.term for item in items_of(body) if not isinstance(item, Control)]
