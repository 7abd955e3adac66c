"""Clauses laid out as a Prolog programmer would lay them out."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from textwrap import wrap

from hornbeam.dsl.model.bodies import branches, rule_term
from hornbeam.dsl.model.grammar import Rule
from hornbeam.dsl.model.operators import Operators
from hornbeam.dsl.model.terms import (
    Functor,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    from_postfix,
    is_a,
    key_of,
    occurrences,
    operands,
    postfix,
    subterms,
)
from hornbeam.dsl.model.writer import ARGUMENT, Names, Writer, own_names

_WIDTH = 96
_PLAIN_NAME = re.compile(r"[A-Z][A-Za-z0-9_]*")


def clause(head: Term, goals: Iterable[Term]) -> Term:
    body = chain(",", [goal for goal in goals if goal != "true"])
    return head if body == "true" else Struct(":-", head, body)


class Listing:
    """The text of a Prolog file, written from top to bottom. Clauses are given as terms."""

    def __init__(self, operators: Operators, in_comments: Operators | None = None) -> None:
        self._operators, self._in_comments = operators, in_comments or operators
        self._lines: list[str] = []

    def text(self) -> str:
        return "\n".join(self._lines).strip("\n") + "\n"

    def gap(self) -> None:
        if self._lines and self._lines[-1]:
            self._lines.append("")

    def verbatim(self, text: str) -> None:
        """Only for Hornbeam's own Prolog code."""
        self.gap()
        self._lines.append(text.strip("\n"))

    def comment(self, text: str) -> None:
        printable = "".join(char if char.isprintable() else " " for char in text)
        lines = [printable] if len(printable) <= _WIDTH else wrap(printable, _WIDTH, subsequent_indent="    ")
        self._lines += ("% " + line for line in lines)

    def section(self, title: str, explanation: str = "") -> None:
        self.gap()
        self._lines += ["", f"% {title} ".ljust(_WIDTH, "-")]
        self._lines += ("% " + line for line in wrap(explanation, _WIDTH - 2))
        self.gap()

    def source(self, rule: Rule) -> None:
        """A rule as the user wrote it, over the clauses that come from it."""
        self.gap()
        text = Writer(self._in_comments, own_names, spaced=True).write(rule_term(rule))
        self.comment(f"{text}.  ({rule.place})")

    def directive(self, goal: Term) -> None:
        self._lines.append(
            _with_stop(":- " + Writer(self._operators, _names(goal), spaced=True).write(goal, 1199))
        )

    def grammar_rule(self, rule: Term, weight: float | None) -> None:
        writer = Writer(self._operators, _names(rule), spaced=True)
        head, body = args_of(rule)
        text = f"{writer.write(head, ARGUMENT - 1)} --> {writer.write(body, 1000)}"
        self._lines.append(_with_stop(text if weight is None else f"{writer.write(weight)} :: {text}"))

    def facts(self, key: Functor, rows: Iterable[tuple[Term, ...]]) -> None:
        """A table of constants, which may be large."""
        writer = Writer(self._operators, lambda _: "_", spaced=True)
        spell = lru_cache(maxsize=None, typed=True)(lambda term: writer.write(term, ARGUMENT))
        lines = [f"{key[0]}({', '.join(map(spell, row))})." for row in rows]
        self.gap()
        self._lines += lines
        if not lines:
            self.nothing(key)

    def rules(self, key: Functor, clauses: list[tuple[Rule, Term]]) -> None:
        """The clauses of one predicate, each under the rule that it comes from."""
        for at, (rule, term) in enumerate(clauses):
            if at == 0 or rule is not clauses[at - 1][0]:
                self.source(rule)
            self.add(term)
        if not clauses:
            self.nothing(key)

    def filed(self, sections: dict[Functor, tuple[str, str]], clauses: Iterable[tuple[Rule, Term]]) -> None:
        """Clauses of several predicates, each predicate in a section of its own."""
        by_key: dict[Functor, list[tuple[Rule, Term]]] = {key: [] for key in sections}
        for rule, term in clauses:
            by_key[key_of(term.args[0] if is_a(term, ":-", 2) else term)].append((rule, term))
        for key, heading in sections.items():
            self.section(*heading)
            self.rules(key, by_key[key])

    def nothing(self, key: Functor) -> None:
        """A predicate without solutions."""
        self.add(clause(callable_term(key[0], (Var() for _ in range(key[1]))), ["fail"]))

    def add(self, term: Term) -> None:
        writer = Writer(self._operators, _names(term), spaced=True)
        if is_a(term, ":-", 2):
            text = f"{writer.write(term.args[0], ARGUMENT - 1)} :-\n    {_body(term.args[1], writer, 4)}"
        else:
            text = writer.write(term, ARGUMENT - 1)
        if "'.'(" in text and any(is_a(part, ".", 2) for part in subterms(term)):
            # SWI-Prolog would take '.'/2 for a call of a dict's function.
            self.add(from_postfix(("$dot", 2) if part == (".", 2) else part for part in postfix(term)))
        else:
            self._lines.append(_with_stop(text))


def _with_stop(text: str) -> str:
    return text + ("." if text[-1].isalnum() or text[-1] in ")]}'\"!_" else " .")


def _body(body: Term, writer: Writer, indent: int) -> str:
    return (",\n" + " " * indent).join(_goal(goal, writer, indent) for goal in operands(body, ","))


def _goal(goal: Term, writer: Writer, indent: int) -> str:
    if not any(is_a(goal, name, 2) for name in (";", "|", "->", "*->")):
        return writer.write(goal, ARGUMENT - 1)
    margin = "\n" + " " * indent
    texts = []
    for branch in branches(goal):
        if is_a(branch, "->", 2) or is_a(branch, "*->", 2):
            condition, action = (_body(part, writer, indent + 4) for part in branch.args)
            texts.append(f"{condition}{margin}{branch.name:4}{action}")
        else:
            texts.append(_body(branch, writer, indent + 4))
    return "(   " + f"{margin};   ".join(texts) + f"{margin})"


def _names(term: Term) -> Names:
    """Variables keep their names as far as they can; one that occurs once is _."""
    names: dict[Var, str] = {}
    taken: set[str] = set()
    for variable, count in Counter(occurrences(term)).items():
        name = stem = variable.name if _PLAIN_NAME.fullmatch(variable.name) else "V"
        suffix = 1
        while name in taken:
            name, suffix = f"{stem}_{suffix}", suffix + 1
        names[variable] = name if count > 1 else "_"
        taken.add(names[variable])
    return names.__getitem__
