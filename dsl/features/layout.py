"""Feature structures as terms.

A structure is open: it unifies with one that has features which it lacks. A term is not. So each gets an
argument for every feature that anything it can meet has. The places whose values can meet are found by
union-find, and form a *sort*.
"""

from dataclasses import dataclass, field
from typing import Any

from hornbeam.dsl.features import logic, sequences
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    deref,
    key_of,
    list_parts,
    make_list,
    occurrences,
)

SLASH, TYPE = "*slash*", "*type*"
TRUE, FALSE, NONE = "$true", "$false", "$none"
CONSTANTS = {"True": TRUE, "False": FALSE, "None": NONE}
LOGIC = "$logic"
_LIST, _FROZEN = "$list", "$frozen"
_SPELLINGS: dict[Term, str] = {constant: text for text, constant in CONSTANTS.items()}
_SIGNS: dict[Term, str] = {TRUE: "+", FALSE: "-", NONE: "None"}


@dataclass(eq=False)
class Structure:
    """As it was written. A value is a Structure, a Var, a constant, or a Struct that is shown but not unified into."""

    type: str | Var | None
    features: dict[str, Any]


def feature_list(values: list[Any]) -> Structure:
    """A list unifies with one of its length, item by item."""
    return Structure(f"{_LIST}{len(values)}", {str(at): value for at, value in enumerate(values)})


def frozen(value: Structure | Term) -> Term:
    """A part of a tuple or a set. A structure there is compared whole, so it has only its own features."""
    if not isinstance(value, Structure):
        return value
    features = (Struct("=", name, frozen(value.features[name])) for name in sorted(value.features))
    return Struct(_FROZEN, value.type or "", make_list(features))


@dataclass(eq=False)
class Sort:
    """A set of places whose values can meet, as a node of a union-find structure."""

    # By type, the features that its structures have. None stands for those without a fixed type.
    features: dict[str | None, set[str]] = field(default_factory=dict)
    children: "dict[str, Sort]" = field(default_factory=dict)
    merged_into: "Sort | None" = None

    def found(self) -> "Sort":
        sort = self
        while sort.merged_into is not None:
            sort = sort.merged_into
        return sort

    def merge(self, other: "Sort") -> None:
        ours, theirs = self.found(), other.found()
        if ours is not theirs:
            theirs.merged_into = ours
            for name, features in theirs.features.items():
                ours.features.setdefault(name, set()).update(features)
            for name, child in theirs.children.items():
                ours.found().children.setdefault(name, child).merge(child)


# Where a value stands: the features of a structure, the name of one, and its sort.
Slot = tuple[dict[str, Any], str, Sort]


class Layout:
    """First `survey` every category of a grammar; then they can be encoded, and terms shown."""

    def __init__(self) -> None:
        self._sorts: dict[str, Sort] = {}
        self._arguments: dict[tuple[Sort, str | None], list[str]] = {}

    def as_data(self) -> tuple[Any, Any]:
        """The sorts by number, and the number of each category's."""
        tops = [sort.found() for sort in self._sorts.values()]
        sorts = reachable(tops, lambda sort: [child.found() for child in sort.children.values()])
        numbers = {sort: number for number, sort in enumerate(sorts)}
        return [
            (
                [(name, sorted(names)) for name, names in sort.features.items()],
                {name: numbers[child.found()] for name, child in sort.children.items()},
            )
            for sort in sorts
        ], {name: numbers[sort.found()] for name, sort in self._sorts.items()}

    @classmethod
    def from_data(cls, listed: list[Any], tops: dict[str, int]) -> "Layout":
        layout, sorts = (
            cls(),
            [Sort({name: set(names) for name, names in features}) for features, _ in listed],
        )
        for sort, (_, children) in zip(sorts, listed, strict=True):
            sort.children = {name: sorts[number] for name, number in children.items()}
        layout._sorts = {name: sorts[number] for name, number in tops.items()}
        return layout

    def survey(self, categories: list[Structure]) -> None:
        """The categories of one rule."""
        sorts: dict[Var | Structure, Sort] = {}
        for category in categories:
            self._survey(category, self._sorts.setdefault(str(category.type), Sort()), sorts)

    def _survey(self, value: Any, sort: Sort, sorts: dict[Var | Structure, Sort]) -> None:
        sorts.setdefault(value, sort).merge(sort)
        if type(value) is Structure:
            sort.found().features.setdefault(value.type if type(value.type) is str else None, set()).update(
                value.features
            )
            for name, inner in value.features.items():
                if type(inner) is Var or type(inner) is Structure:
                    children = sort.found().children
                    self._survey(inner, children.get(name) or children.setdefault(name, Sort()), sorts)

    def slots(self, categories: list[Structure]) -> list[Slot]:
        """Those at any depth, each once. Every rule must have been surveyed."""
        todo = [(category, self._sorts[str(category.type)].found()) for category in categories]
        found, seen = [], set()
        for structure, sort in todo:
            for name, value in structure.features.items():
                inner = (sort.children.get(name) or sort.children.setdefault(name, Sort())).found()
                found.append((structure.features, name, inner))
                if type(value) is Structure and value not in seen:
                    seen.add(value)
                    todo.append((value, inner))
        return found

    def _features(self, sort: Sort, name: str | None) -> list[str]:
        if (sort, name) not in self._arguments:
            mixed = {TYPE}.union(*sort.features.values())
            self._arguments[sort, name] = sorted(mixed if name is None else sort.features.get(name, ()))
        return self._arguments[sort, name]

    def features_of(self, name: str) -> list[str]:
        return self._features(self._sorts.get(name, Sort()).found(), name)

    def encode(self, category: Structure, shared: dict[Structure, Term]) -> Term:
        name = str(category.type)
        return self._encode(category, self._sorts.get(name, Sort()).found(), name, shared)

    def _encode(
        self, structure: Structure, sort: Sort, name: str | None, shared: dict[Structure, Term]
    ) -> Term:
        args = []
        for feature in self._features(sort, name):
            value = structure.type if feature == TYPE else structure.features.get(feature)
            if type(value) is Structure:
                inner = sort.children.get(feature, Sort()).found()
                if value not in shared:
                    is_mixed = None in inner.features and not str(value.type).startswith(_LIST)
                    shared[value] = self._encode(value, inner, None if is_mixed else str(value.type), shared)
                # The wrapper keeps a structure without features apart from an atom.
                value = shared[value] if type(shared[value]) is Struct else Struct("$bare", shared[value])
            args.append((FALSE if feature == SLASH else Var()) if value is None else value)
        return callable_term(name or "$structure", args)

    def show(self, term: Term) -> str:
        """A category as NLTK prints it. A variable that ties nothing together is left out."""
        uses = occurrences(term)
        names = {
            variable: f"?x{at}"
            for at, variable in enumerate(dict.fromkeys(v for v in uses if uses.count(v) > 1), 1)
        }
        return self._show(term, self._sorts.get(key_of(term)[0], Sort()).found(), names)

    def show_value(self, value: Term) -> str:
        if type(value) is not Struct:
            return _SIGNS.get(value, str(value))
        return "a structure" if value.name == "$structure" else self._value(value, Sort(), {})

    def features_along(self, term: Term, path: tuple[int, ...]) -> list[str]:
        """The features that lead into a category, given the positions of the arguments."""
        sort, found = self._sorts.get(key_of(term)[0], Sort()).found(), []
        for at in path:
            name = key_of(term)[0]
            features = self._features(sort, None if name == "$structure" else name)
            if at >= len(features):
                break
            found.append(features[at].strip("*"))
            sort, term = sort.children.get(features[at], Sort()).found(), deref(args_of(term)[at])
        return found

    def _show(self, term: Term, sort: Sort, names: dict[Var, str]) -> str:
        name = key_of(term)[0]
        features = self._features(sort, None if name == "$structure" else name)
        if name.startswith(_LIST):
            by_place = sorted(zip(features, args_of(term), strict=False), key=lambda pair: int(pair[0]))
            texts = (
                self._value(deref(v), sort.children.get(at, Sort()).found(), names) for at, v in by_place
            )
            return f"[{', '.join(texts)}]"
        parts, slash, prefix = [], "", "" if name == "$structure" else name
        for feature, value in zip(features, map(deref, args_of(term)), strict=False):
            if (type(value) is Var and value not in names) or (feature == SLASH and value == FALSE):
                continue
            text = self._value(value, sort.children.get(feature, Sort()).found(), names)
            if feature == SLASH:
                slash = f"/{text}"
            elif feature == TYPE:
                prefix = text.strip("'")
            else:
                parts.append(
                    f"{'+' if value == TRUE else '-'}{feature}"
                    if value in (TRUE, FALSE)
                    else f"{feature}={text}"
                )
        return f"{prefix}[{', '.join(parts)}]{slash}"

    def _value(self, value: Term, sort: Sort, names: dict[Var, str]) -> str:
        if type(value) is not Struct:
            return names.get(value, "?_") if type(value) is Var else _SPELLINGS.get(value) or repr(value)
        if value.name == sequences.UNMATCHED:
            return self._value(deref(value.args[1]), sort, names)
        if value.name == _FROZEN:
            pairs = (map(deref, args_of(feature)) for feature in list_parts(value.args[1])[0])
            texts = [f"{name}={self._value(inner, Sort(), names)}" for name, inner in pairs]
            return f"{self._element(deref(value.args[0]), names)}[{', '.join(texts)}]"
        if value.name == LOGIC:
            return f"<{logic.show(logic.tidied(logic.reduced(_expression(value, names))))}>"
        if sequences.is_sequence(value):
            texts = [self._element(part, names) for part in sequences.elements(value)]
            return (
                f"({', '.join(texts)})"
                if sequences.RESULTS[value.name] == sequences.TUPLE
                else f"{{{', '.join(sorted(set(texts))) or '/'}}}"
            )
        return f"{value.args[0]}[]" if value.name == "$bare" else self._show(value, sort, names)

    def _element(self, value: Term, names: dict[Var, str]) -> str:
        text = _SPELLINGS.get(value, value) if type(value) is str else self._value(value, Sort(), names)
        return text[1:-1] if type(value) is Struct and value.name == LOGIC else text


def holes(text: str) -> list[str]:
    """The feature variables in a logical expression."""
    return sorted({name for name in logic.names(logic.read(text)) if name[0] in "?@"})


def _expression(value: Term, names: dict[Var, str], hole: str = "?_") -> logic.Expression:
    value = deref(value)
    if type(value) is Var:
        return hole[0] + names[value][1:] if value in names else hole
    if type(value) is Struct and value.name == sequences.UNMATCHED:
        return _expression(value.args[1], names, hole)
    if type(value) is not Struct or value.name != LOGIC:
        return str(value)
    text, values = str(value.args[0]), value.args[1:]
    parts = {
        name: logic.reduced(_expression(v, names, name)) for name, v in zip(holes(text), values, strict=True)
    }
    return logic.filled(logic.read(text), parts)
