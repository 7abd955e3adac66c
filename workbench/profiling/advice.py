"""A profile's advice, in words and in code that can be pasted."""

from typing import NamedTuple

from hornbeam.api.wording import duration, large_count, plural
from hornbeam.dsl.model.bodies import rule_term
from hornbeam.dsl.model.grammar import Grammar, Rule
from hornbeam.dsl.model.strata import as_written
from hornbeam.dsl.model.terms import Nonterminal, String, Struct, Term, args_of, chain, list_parts, operands
from hornbeam.dsl.model.writer import Writer, atom_text, own_names
from hornbeam.profiling.cuts import Cut
from hornbeam.profiling.trials import Measurement


class Paragraph(NamedTuple):
    """Prose, and the lines of Prolog that follow it."""

    text: str
    code: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join([self.text, *([""] if self.code else []), *(f"    {line}" for line in self.code)])


class Tables(NamedTuple):
    """What tabling would do. The left recursion is tabled `before` too.

    The steps are worked out. A measurement is None if it would take too long.
    `obstacle` says why `:- table` is no good here, if it is not.
    """

    left_recursive: list[Nonterminal]
    repeated: list[Nonterminal]
    steps: int
    steps_after: int
    before: Measurement | None
    after: Measurement | None
    obstacle: str
    # Those that are called again and again, but must not be tabled.
    with_effects: list[Nonterminal]


def _names(grammar: Grammar, keys: list[Nonterminal]) -> list[str]:
    return list(dict.fromkeys(grammar.indicator(as_written(grammar, key)) for key in keys))


def on_tables(grammar: Grammar, tables: Tables) -> list[Paragraph]:
    recursive, repeated = (", ".join(_names(grammar, keys)) for keys in tables[:2])
    texts = []
    if recursive:
        verb = "is" if len(_names(grammar, tables.left_recursive)) == 1 else "are"
        texts.append(f"{recursive} {verb} left-recursive, so backtracking never ends without a table.")
    if repeated:
        texts.append(f"Table {repeated}{' too' if recursive else ''}. {_gain(tables)}".rstrip())
    elif recursive:
        texts.append(
            "No other table would help."
            + (f" With its own steps, that takes {_cost(tables.after)}." if tables.after else "")
        )
    elif tables.with_effects:
        names = ", ".join(_names(grammar, tables.with_effects))
        return [
            Paragraph(
                f"No table can be used: it would skip the side effects of {names}. Run those after the parse."
            )
        ]
    else:
        return [Paragraph("No table would help: it would cost about as much as it saves, or more.")]
    if grammar.notation != "dcg":
        return [Paragraph(" ".join([*texts, "Every tabular strategy does that."]))]
    # A block tables the parts that priorities have made by itself.
    keys = [key for key in (*tables.left_recursive, *tables.repeated) if key not in grammar.labels]
    names = ", ".join(f"{atom_text(name)}//{arity}" for name, arity in keys)
    if not tables.obstacle:
        return [
            Paragraph(" ".join(texts)),
            Paragraph("In SWI-Prolog, put this before the rules:", (f":- table {names}.",)),
        ]
    code = (
        ":- use_module(library(hornbeam)).",
        f":- begin_grammar([table([{names}])])." if names else ":- begin_grammar([]).",
        "% ... the rules ...",
        ":- end_grammar.",
    )
    return [
        Paragraph(" ".join(texts)),
        Paragraph(f"SWI-Prolog's own :- table {tables.obstacle}. Use a block:", code),
    ]


def _cost(measured: Measurement) -> str:
    return f"{plural(measured.steps, 'step')} in {duration(measured.seconds)}"


def _gain(tables: Tables) -> str:
    if tables.after is None:
        left, before = large_count(tables.steps_after), large_count(tables.steps)
        return f"That leaves about {left} steps of {before}. Neither search was run."
    before = (
        _cost(tables.before)
        if tables.before
        else f"about {large_count(tables.steps)} steps, which were not run"
    )
    return f"On Hornbeam's machine that takes {_cost(tables.after)}, in place of {before}."


def on_cuts(grammar: Grammar, cuts: list[Cut], reads_codes: bool) -> list[Paragraph]:
    if not cuts:
        return []
    code = []
    for rule, times in cuts:
        text = _rule_text(grammar, rule, reads_codes)
        code += [f"% line {rule.place.line}: succeeded {plural(times, 'time')}", f"{text}."]
    text = (
        f"{'This rule leaves' if len(cuts) == 1 else 'These rules leave'} a choice point that no parse has used. "
        "The cuts below change no result for this input. Check that they are right for others too."
    )
    return [Paragraph(text, tuple(code))]


def _rule_text(grammar: Grammar, rule: Rule, reads_codes: bool) -> str:
    def quoted(part: Term) -> Term:
        items = list_parts(part)[0]
        codes = [code for code in items if type(code) is int and 0 < code < 0xD800]
        return (
            String("".join(map(chr, codes))) if reads_codes and items and len(codes) == len(items) else part
        )

    head, body = args_of(rule_term(rule))
    term = Struct("-->", head, chain(",", map(quoted, operands(body, ","))))
    return Writer(grammar.operators, own_names, spaced=True).write(term)
