"""A grammar in which each nonterminal of recover/1 can also match a stretch of input that has been masked.

A mask is one mark, which names the nonterminal, and then fillers. It is as long as what it hides, so every place
stays as it is. Unicode has set these characters aside for a program's own use.
"""

from collections.abc import Iterator

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.token_kinds import BYTES, CODES, STRINGS
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import (
    Body,
    Call,
    Control,
    Goal,
    Grammar,
    Item,
    Rule,
    Word,
    items_of,
    terms_of,
)
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.spans import SPAN_HERE
from hornbeam.dsl.model.terms import (
    Nonterminal,
    String,
    Struct,
    Term,
    Var,
    callable_term,
    is_a,
    nonterminal_key,
    renamed,
    variables,
)

FILLER = "\ufdd0"
_LAST_MARK = 0x10FFFD
_FILLERS, _RECORDS = "$fillers", "$records"


def mark(grammar: Grammar, key: Nonterminal) -> str:
    return chr(_LAST_MARK - grammar.recovering.index(key))


def with_skipping(plan: Plan, kind: str) -> Grammar:
    """Each new rule comes first, so that no cut in another rule can hide it."""
    grammar = replace(
        plan.grammar, recovering=[_operand(plan.grammar, key) for key in plan.grammar.recovering]
    )
    rules, waiting = [], set(grammar.recovering)
    for rule in grammar.rules:
        if rule.key in waiting:
            waiting.remove(rule.key)
            rules.append(_skipping_rule(plan, rule, _token(mark(grammar, rule.key), kind)))
        rules.append(rule)
    filler = _token(FILLER, kind)
    more = Control("->", ((_before(filler),), (filler, Call(_FILLERS))))
    rules.append(Rule(_FILLERS, (Control(";", ((more,), ())),), Place(grammar.file, 0), is_generated=True))
    return replace(grammar, rules=rules, labels=grammar.labels | {Nonterminal((_FILLERS, 0)): None})


def for_all_records(grammar: Grammar, start: Term) -> tuple[Grammar, Term]:
    """Make a grammar whose start symbol is any number of records."""
    place = Place(grammar.file, 0)
    rules = [
        Rule(_RECORDS, (Call(renamed(start)), Call(_RECORDS)), place, is_generated=True),
        Rule(_RECORDS, (), place, is_generated=True),
    ]
    return replace(grammar, rules=[*grammar.rules, *rules]), _RECORDS


def _operand(grammar: Grammar, key: Nonterminal) -> Nonterminal:
    """If `priorities` has divided a nonterminal, a skipped phrase is one without an operator, which fits anywhere."""
    parts = (part for part, stratum in grammar.strata.items() if (stratum.owner, part[1]) == key)
    return min(parts, key=lambda part: grammar.strata[part].priority, default=key)


def _token(character: str, kind: str) -> Word:
    if kind in (CODES, BYTES):
        return Word(ord(character))
    return Word(String(character) if kind == STRINGS else character)


def _before(word: Word) -> Control:
    """What a rule looks for within a negation is not listed as expected."""
    return Control("\\+", ((Control("\\+", ((word,),)),),))


def _skipping_rule(plan: Plan, first: Rule, token: Word) -> Rule:
    (name, arity), span = first.key, Var()
    error, outputs = Struct("error", span), plan.outputs.get(first.key, ())
    args = [error if at in outputs else Var() for at in range(arity)]
    body: list[Item] = [_before(token), token, Call(_FILLERS), Goal(Struct(SPAN_HERE, span))]
    # Of the other arguments, only a run can tell which the caller has given.
    body += (
        Goal(Struct(";", Struct("->", Struct("=", arg, error), "true"), "true"))
        for arg in args
        if arg is not error
    )
    return Rule(callable_term(name, args), tuple(body), first.place)


def has_independent_phrases(plan: Plan) -> bool:
    """Say whether the rest of a text parses alike if a whole recovering phrase is left out.

    It does not if a rule passes something from such a phrase to another, as it would a table of declarations.
    """
    callers: dict[Nonterminal, list[Nonterminal]] = {}
    for caller, callees in plan.callees.items():
        for callee in callees:
            callers.setdefault(callee, []).append(caller)
    around = set(reachable(plan.grammar.recovering, lambda key: callers.get(key, [])))
    rules = (rule for key in around for rule in plan.grammar.rules_for.get(key, ()))
    return not any(any(_passed_on(rule.body, around)) for rule in rules)


def _passed_on(body: Body, around: set[Nonterminal]) -> Iterator[bool]:
    """For each part of a body, say whether a call of one of these nonterminals shares a variable with the rest."""
    for at, item in enumerate(body):
        inner = [each.term for each in items_of((item,)) if type(each) is Call]
        if own := set(variables(*(term for term in inner if nonterminal_key(term) in around))):
            others = [term for term in terms_of(body[:at] + body[at + 1 :]) if not is_a(term, "=", 2)]
            yield not own.isdisjoint(variables(*others))
        if type(item) is Control:
            for way in item.ways:
                yield from _passed_on(way, around)
