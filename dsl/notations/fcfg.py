"""NLTK's .fcfg notation. A category becomes a term, so a feature grammar is a DCG with arguments."""

import ast
import re
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.features import sequences
from hornbeam.dsl.features.equality import FeatureRule, align
from hornbeam.dsl.features.layout import (
    CONSTANTS,
    FALSE,
    LOGIC,
    SLASH,
    TRUE,
    TYPE,
    Layout,
    Structure,
    feature_list,
    frozen,
    holes,
)
from hornbeam.dsl.model.grammar import Call, Goal, Grammar, Rule, Word
from hornbeam.dsl.model.source import Source, composed
from hornbeam.dsl.model.terms import Struct, Term, Var, nonterminal_key, occurrences, variant_key
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.cfg import is_start, joined, note_odd_word, parse_lines

if TYPE_CHECKING:
    from lark import Token

NAMELESS = "a category needs a name, as in NP[NUM=?n]"
CYCLE = "a feature structure cannot hold itself"
_INTEGER = re.compile(r"-?\d{1,100}")
# By the opening bracket, and whether the parts have a plus between them.
_SEQUENCES = {
    ("(", False): sequences.TUPLE,
    ("(", True): sequences.CONCATENATION,
    ("{", False): sequences.SET,
    ("{", True): sequences.UNION,
}


def read_fcfg(source: Source, notation: str) -> Grammar:
    builder = Builder(source, notation)
    rules: list[FeatureRule] = []
    start = None
    for line in parse_lines(source, "fcfg.lark"):
        if type(line[0]) is not list:
            if is_start(builder, source, line[0]):
                if type(line[1]) is not list:
                    raise source.error(line[1].start_pos, NAMELESS)
                start = FeatureRule(None, [_Reader(source).category(line[1])], line[1][0].start_pos)
            continue
        bars = [1, *(at for at, part in enumerate(line) if part == "|"), len(line)]
        for first, last in pairwise(bars):
            reader = _Reader(source)
            body = [
                reader.category(part) if type(part) is list else joined(part)[1:-1]
                for part in line[first + 1 : last]
            ]
            rules.append(FeatureRule(reader.category(line[0]), body, line[0][0].start_pos))
    return feature_grammar(builder, source, rules, start) if rules else builder.finish()


def feature_grammar(
    builder: Builder, source: Source, rules: list[FeatureRule], start: FeatureRule | None
) -> Grammar:
    """`start` has the start category as its one daughter. By default that is the first rule's head."""
    layout = Layout()
    start = start or _default_start(rules[0])
    for rule in (*rules, start):
        layout.survey([rule.head, *rule.daughters] if rule.head else rule.daughters)
    align([*rules, start], layout)
    for rule in (*rules, start):
        for warning in dict.fromkeys(rule.warnings):
            builder.note(source.place(rule.offset), warning)
    for rule in rules:
        _add_rule(builder, source, layout, rule)
    grammar = builder.finish()
    grammar.layout, grammar.start = layout, layout.encode(start.body[0], {})
    if nonterminal_key(grammar.start) not in grammar.rules_for:
        raise source.error(start.offset, f"the start symbol {start.body[0].type} has no rule")
    return grammar


def _default_start(first: FeatureRule) -> FeatureRule:
    """A value that the first rule builds from its daughters is no demand on the sentence."""
    start = FeatureRule(None, [], first.offset)
    copies: dict[Structure, Structure] = {}

    def copy(structure: Structure) -> Structure:
        if structure not in copies:
            copies[structure] = Structure(structure.type, features := {})
            for name, value in structure.features.items():
                if type(value) is Struct and occurrences(value):
                    start.warnings.append(
                        f"{name} is left out of the start category; with it, NLTK would find no parse"
                    )
                    value = Var()
                features[name] = copy(value) if type(value) is Structure else value
        return copies[structure]

    assert first.head is not None
    start.body.append(copy(first.head))
    return start


def _add_rule(builder: Builder, source: Source, layout: Layout, written: FeatureRule) -> None:
    assert written.head is not None
    place = source.place(written.offset)
    shared: dict[Structure, Term] = {}
    items: list[Call | Word | Goal] = []
    for part in written.body:
        if type(part) is Structure:
            items.append(Call(layout.encode(part, shared)))
        else:
            note_odd_word(builder, place, part)
            items.append(Word(part))
    items += map(Goal, written.goals)
    rule = Rule(layout.encode(written.head, shared), tuple(items), place)
    kinds = "".join(type(item).__name__ for item in items)
    whole = Struct(kinds, rule.head, *(item.term for item in items))
    builder.add(rule, variant_key(whole))
    builder.note_singletons(whole, place)


def logic_value(text: str, variable: Callable[[str], Var], source: Source, offset: int) -> Term:
    """`variable` gives the rule's variable of a name."""
    from lark import UnexpectedInput

    text = " ".join(text.split())
    try:
        return Struct(LOGIC, text, *map(variable, holes(text)))
    except UnexpectedInput:
        hint = r"one looks like this: <\x.(dog(x) & ?vp(x))>"
        raise source.error(offset, "this is not a logical expression", hint) from None


def read_category(text: str, layout: Layout) -> Term:
    """A start term. Features that the grammar never has are left out, as they would change nothing."""
    source = Source(f"{text} ->", "<start>")
    return layout.encode(_Reader(source).category(parse_lines(source, "fcfg.lark")[0][0]), {})


class _Reader:
    """For one rule, within which variables are shared."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._variables: dict[str, Var] = {}
        # A tag has None until its value is finished.
        self._tagged: dict[str, Structure | None] = {}

    def category(self, parts: list[Any]) -> Structure:
        self._tagged = {}
        structure = self._structure(parts)
        if type(structure.type) is not str:
            raise self._source.error(parts[0].start_pos, NAMELESS)
        return structure

    def _symbol(self, text: str) -> Any:
        if text.startswith(("?", "@")):
            return self._variables.get(text) or self._variables.setdefault(text, Var(text))
        return int(text) if _INTEGER.fullmatch(text) else CONSTANTS.get(text, text)

    def _structure(self, parts: list[Any]) -> Structure:
        if parts[0].type == "TAG":
            return self._tag(parts[0], parts[1:])
        name = parts[0].removesuffix("[")
        if _is_list(parts):
            if name:
                raise self._source.error(
                    parts[0].start_pos, "each feature needs a name and a value, as in NP[NUM=sg]"
                )
            return feature_list(list(map(self._value, parts[1:])))
        features: dict[str, Any] = {TYPE: self._symbol(name) if name[0] == "?" else name} if name else {}
        rest = iter(parts[1:])
        for part in rest:
            if type(part) is list:
                feature, value = self._feature(part)
            elif part.type == "SLASH":
                feature, value = SLASH, self._structure(next(rest))
            elif part.type == "SIGNED":
                feature, value = part[1:], TRUE if part[0] == "+" else FALSE
            else:
                feature, _, text = part.partition("=")
                feature, text = feature.rstrip(), text.lstrip()
                value = self._symbol(text)
                if feature == SLASH:
                    value = Structure(value if type(value) is Var else text, {})
            if feature in features:
                raise self._source.error(parts[0].start_pos, f"the feature {feature} is given twice")
            features[feature] = value
        if type(kind := features.pop(TYPE, None)) in (Structure, Struct):
            raise self._source.error(parts[0].start_pos, f"{TYPE} must be a name or a variable")
        return Structure(kind, features)

    def _tag(self, tag: "Token", parts: list[Any]) -> Structure:
        if tag in self._tagged:
            raise self._source.error(tag.start_pos or 0, f"the tag {tag} is given twice")
        self._tagged[str(tag)] = None
        structure = self._tagged[str(tag)] = self._structure(parts)
        return structure

    def _target(self, reference: "Token") -> Structure:
        tag = reference[reference.rindex("(") :]
        if (structure := self._tagged.get(tag)) is None:
            problem = CYCLE if tag in self._tagged else f"no value before this has the tag {tag}"
            raise self._source.error(reference.start_pos or 0, problem)
        return structure

    def _feature(self, parts: list[Any]) -> tuple[str, Any]:
        if parts[0].type == "REFERENCE":
            return joined(parts[0]).partition("->")[0].rstrip(), self._target(parts[0])
        return joined(parts[0])[:-1].rstrip(), self._value(parts[1])

    def _value(self, part: "Token | list[Any]") -> Any:
        if not isinstance(part, list):
            if part.type == "LOGIC":
                return logic_value(joined(part)[1:-1], self._symbol, self._source, part.start_pos or 0)
            return self._target(part) if part.type == "TARGET" else self._string(part)
        if part[0].type in ("OPEN_TUPLE", "OPEN_SET"):
            values = [frozen(self._value(inner)) for inner in part[1:] if inner not in ("+", "/")]
            return sequences.sequence(_SEQUENCES[str(part[0]), "+" in part], values)
        return (
            self._symbol(str(part[0])) if len(part) == 1 and part[0].type != "OPEN" else self._structure(part)
        )

    def _string(self, token: "Token") -> str:
        try:
            # Python keeps an escape that it does not know, with a warning.
            with warnings.catch_warnings(action="ignore"):
                return composed(ast.literal_eval(joined(token)))
        except (SyntaxError, ValueError):
            raise self._source.error(
                token.start_pos or 0, "this is not a string as Python writes one"
            ) from None


def _is_list(parts: list[Any]) -> bool:
    """Whether what follows an opening bracket is a value, and not a feature."""
    if len(parts) < 2:
        return False
    if type(parts[1]) is list:
        return parts[1][0].type not in ("ASSIGN", "REFERENCE")
    return parts[1].type in ("STRING", "LOGIC", "TARGET")
