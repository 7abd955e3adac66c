"""A grammar as plain data, for the cache and for other processes. Only the same code ever reads it back."""

import marshal
from array import array
from collections.abc import Callable, Iterable
from itertools import accumulate, repeat
from typing import Any

from hornbeam.dsl.disk.plain import plain_part, restored_part
from hornbeam.dsl.model.errors import Note, Place
from hornbeam.dsl.model.grammar import (
    Body,
    Call,
    Clausal,
    Clause,
    Control,
    Delegation,
    Dynamic,
    FeatureLayout,
    Goal,
    Grammar,
    Item,
    LearnedModel,
    Rule,
    Stratum,
    Word,
)
from hornbeam.dsl.model.operators import Operator
from hornbeam.dsl.model.report import LoadReport
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Nonterminal, Predicate, Term, constant_key, from_postfix, postfix
from hornbeam.dsl.model.token_layer import TokenLayer

_ITEMS = (Word, Goal, Call, Dynamic, Clausal)
_CONTINUING_WORD = len(_ITEMS)
_PLAIN_FIELDS = ("notation", "double_quotes", "weighted")
# This version of marshal's format gives the same bytes for the same data.
_FORMAT = 2
_OPERATOR_KINDS = ("prefix", "infix", "postfix")


def encode(grammar: Grammar) -> bytes:
    """Without the texts of its sources."""
    return marshal.dumps(_Encoder().grammar(grammar), _FORMAT)


def decode(
    data: bytes, sources: dict[str, Source], make_layout: Callable[..., FeatureLayout] | None = None
) -> Grammar:
    """A feature grammar needs `make_layout`, the inverse of its layout's `as_data`."""
    fields = marshal.loads(data)
    grammar = _Decoder(fields).grammar(sources)
    if fields["layout"]:
        assert make_layout is not None
        grammar.layout = make_layout(*fields["layout"])
    return grammar


class _Encoder:
    """An atom is itself, and any other term a flat list. Its parts are numbered, as are items and files."""

    def __init__(self) -> None:
        self._parts: dict[Any, int] = {}
        self._files: dict[str, int] = {}
        self._numbers: dict[Item, int] = {}
        self._items: list[Any] = []

    def grammar(self, grammar: Grammar) -> dict[str, Any]:
        term, terms = self._term, self._terms
        fields = {name: getattr(grammar, name) for name in _PLAIN_FIELDS} | {
            "file": grammar.file,
            "rules": self._rules(grammar.rules),
            "clauses": [
                (key, [(term(c.head), term(c.body), self._place(c.place)) for c in clauses])
                for key, clauses in grammar.clauses.items()
            ],
            "start": terms([] if grammar.start is None else [grammar.start]),
            "declarations": terms(grammar.declarations),
            "open_categories": terms(grammar.open_categories),
            "delegations": [(term(d.term), self._place(d.place), *d[2:]) for d in grammar.delegations],
            "globals": {name: term(value) for name, value in grammar.globals.items()},
            "learned": vars(grammar.learned),
            "private_files": grammar.report.private_files,
            "notes": grammar.report.notes,
            "inlined": sorted(grammar.report.inlined),
            "remarks": grammar.report.remarks,
            "undefined": list(grammar.report.undefined.items()),
            "operators": [getattr(grammar.operators, kind) for kind in _OPERATOR_KINDS],
            "dynamic": sorted(grammar.dynamic),
            "tabled": sorted(grammar.tabled),
            "longest": sorted(grammar.longest),
            "strata": list(grammar.strata.items()),
            "recovering": grammar.recovering,
            "token_layer": grammar.token_layer,
            "labels": list(grammar.labels.items()),
            "layout": grammar.layout and grammar.layout.as_data(),
        }
        large = {name: fields.pop(name) for name in ("rules", "clauses")}
        small: dict[str, Any] = _without_names(fields)
        # `constant_key` has made each float a tuple of its text.
        parts = [float(part[0]) if type(part) is tuple and len(part) == 1 else part for part in self._parts]
        tables = {"parts": list(map(plain_part, parts)), "files": list(self._files), "items": self._items}
        return small | large | tables

    def _rules(self, rules: list[Rule]) -> dict[str, Any]:
        """As columns, which can be read back without a step of Python for each number."""
        self._body(tuple(dict.fromkeys(daughters := [item for rule in rules for item in rule.body])))
        heads: dict[Any, int] = {}
        numbers = [heads.setdefault(r.head if type(r.head) is str else r, len(heads)) for r in rules]
        files = [self._files.setdefault(rule.place.file, len(self._files)) for rule in rules]
        columns = (
            numbers,
            map(self._numbers.__getitem__, daughters),
            accumulate((len(rule.body) for rule in rules), initial=0),
            files,
            (rule.place.line for rule in rules),
            (rule.place.column for rule in rules),
        )
        return {
            "heads": [head if type(head) is str else self._term(head.head) for head in heads],
            "columns": [array("i", column).tobytes() for column in columns],
            "details": [
                (at, self._terms(r.pushback), r.weight, r.frequency, r.is_generated)
                for at, r in enumerate(rules)
                if r.pushback or r.weight != 1 or r.frequency is not None or r.is_generated
            ],
        }

    def _place(self, place: Place) -> tuple[int, int, int]:
        return self._files.setdefault(place.file, len(self._files)), place.line, place.column

    def _body(self, body: Body) -> list[int]:
        for item in (item for item in body if item not in self._numbers):
            if isinstance(item, Control):
                self._items.append((item.name, [self._body(inner) for inner in item.bodies]))
            elif type(item) is Word and item.continues:
                self._items.append((_CONTINUING_WORD, self._term(item.term)))
            else:
                self._items.append((_ITEMS.index(type(item)), self._term(item.term)))
            self._numbers[item] = len(self._items) - 1
        return [self._numbers[item] for item in body]

    def _terms(self, terms: Any) -> list[Any]:
        return list(map(self._term, terms))

    def _term(self, term: Term) -> Any:
        if type(term) is str:
            return term
        parts = self._parts
        return [parts.setdefault(constant_key(part), len(parts)) for part in postfix(term)]


class _Decoder:
    """The inverse of _Encoder. What was shared before is shared again."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields, self._files = fields, fields["files"]
        self._part = list(map(restored_part, fields["parts"])).__getitem__
        self._items: list[Item] = []
        for kind, content in fields["items"]:
            self._items.append(self._item(kind, content))

    def grammar(self, sources: dict[str, Source]) -> Grammar:
        fields, term, place = self._fields, self._term, self._place
        grammar = Grammar(fields["file"], **{name: fields[name] for name in _PLAIN_FIELDS})
        grammar.report = LoadReport(sources, fields["private_files"])
        grammar.learned = LearnedModel(**fields["learned"])
        grammar.rules = self._rules(fields["rules"])
        grammar.clauses = {
            _predicate(key): [Clause(term(head), term(body), place(*where)) for head, body, where in clauses]
            for key, clauses in fields["clauses"]
        }
        grammar.start = next(map(term, fields["start"]), None)
        grammar.declarations = list(map(term, fields["declarations"]))
        grammar.open_categories = list(map(term, fields["open_categories"]))
        grammar.delegations = [
            Delegation(term(stored), place(*where), library, tuple(map(_predicate, keys)))
            for stored, where, library, keys in fields["delegations"]
        ]
        grammar.globals = {name: term(value) for name, value in fields["globals"].items()}
        grammar.report.notes, grammar.report.remarks = (
            list(map(_note, fields[name])) for name in ("notes", "remarks")
        )
        grammar.report.inlined = set(map(_nonterminal, fields["inlined"]))
        grammar.report.undefined = {_nonterminal(key): _note(note) for key, note in fields["undefined"]}
        for kind, table in zip(_OPERATOR_KINDS, fields["operators"], strict=True):
            setattr(grammar.operators, kind, {name: Operator(*numbers) for name, numbers in table.items()})
        grammar.dynamic, grammar.tabled = (
            set(map(_predicate, fields[name])) for name in ("dynamic", "tabled")
        )
        grammar.longest = set(map(_nonterminal, fields["longest"]))
        grammar.strata = {_nonterminal(key): Stratum(*stratum) for key, stratum in fields["strata"]}
        grammar.recovering = list(map(_nonterminal, fields["recovering"]))
        grammar.token_layer = fields["token_layer"] and _token_layer(*fields["token_layer"])
        grammar.labels = {_nonterminal(key): label for key, label in fields["labels"]}
        return grammar

    def _rules(self, stored: dict[str, Any]) -> list[Rule]:
        numbers, daughters, ends, files, lines, columns = (array("i", c) for c in stored["columns"])
        heads = map(list(map(self._term, stored["heads"])).__getitem__, numbers)
        bodies = map(self._body(daughters).__getitem__, map(slice, ends, ends[1:]))
        triples = zip(map(self._files.__getitem__, files), lines, columns, strict=True)
        rules = list(map(Rule, heads, bodies, map(tuple.__new__, repeat(Place), triples)))
        for at, pushback, *details in stored["details"]:
            rule = rules[at]
            rule.pushback = tuple(map(self._term, pushback))
            rule.weight, rule.frequency, rule.is_generated = details
        return rules

    def _item(self, kind: str | int, content: Any) -> Item:
        if isinstance(kind, str):
            return Control(kind, tuple(map(self._body, content)))
        if kind == _CONTINUING_WORD:
            return Word(self._term(content), True)
        # The term of a Clausal is a Struct again, as it was when it was stored.
        make: Callable[..., Item] = _ITEMS[kind]
        return make(self._term(content))

    def _place(self, file: int, line: int, column: int) -> Place:
        return Place(self._files[file], line, column)

    def _body(self, numbers: Iterable[int]) -> Body:
        return tuple(map(self._items.__getitem__, numbers))

    def _term(self, stored: Any) -> Term:
        return stored if type(stored) is str else from_postfix(map(self._part, stored))


def _without_names(data: Any) -> Any:
    """Return the data with a list for each tuple, as marshal takes no named tuple."""
    if isinstance(data, tuple | list):
        return list(map(_without_names, data))
    return {key: _without_names(value) for key, value in data.items()} if isinstance(data, dict) else data


def _predicate(stored: list[Any]) -> Predicate:
    return Predicate((stored[0], stored[1]))


def _nonterminal(stored: list[Any]) -> Nonterminal:
    return Nonterminal((stored[0], stored[1]))


def _token_layer(*fields: Any) -> TokenLayer:
    stored = TokenLayer(*fields)
    tokens, layout, below = (tuple(map(_nonterminal, keys)) for keys in (fields[0], fields[1], fields[-1]))
    return stored._replace(
        tokens=tokens,
        layout=layout,
        place=Place(*stored.place),
        takes_longest=tuple(map(_nonterminal, fields[4])),
        literals=tuple(stored.literals),
        character_rules=below,
    )


def _note(fields: list[Any]) -> Note:
    return Note(Place(*fields[0]), *fields[1:])
