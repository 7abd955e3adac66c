"""Rules that leave a choice point which no parse uses, and where a cut would remove it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hornbeam.dsl.analysis.islands import order_dependence
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Call, Control, Goal, Rule, Word
from hornbeam.dsl.model.terms import Struct, Term, Var, args_of, constant_key, key_of
from hornbeam.engine.profile.search_graph import SearchGraph
from hornbeam.profiling.trials import Trials

# Each is tried out on all the inputs.
_MAX_RULES = 5


class Cut(NamedTuple):
    """A rule with the cut put in, and how often it has left its choice point."""

    rule: Rule
    times: int


def find_cuts(plan: Plan, graphs: list[SearchGraph], trials: Trials) -> list[Cut]:
    """Together they change the result of no input."""
    grammar, successes, followed = plan.grammar, Counter[int](), set[int]()
    for counts, rules in (graph.successes() for graph in graphs):
        successes += counts
        followed |= rules
    numbers = [
        number
        for number, _ in successes.most_common()
        if number not in followed
        and 0 <= number < len(grammar.rules)
        and _leaves_choice(plan, grammar.rules[number])
    ]
    found: dict[int, Rule] = {}
    expected = trials.outcomes(grammar) if numbers else None
    for number in numbers[:_MAX_RULES]:
        for cut in _with_cut(grammar.rules[number]):
            changed = [(found | {number: cut}).get(at, rule) for at, rule in enumerate(grammar.rules)]
            if trials.outcomes(replace(grammar, rules=changed)) == expected:
                found[number] = cut
                break
    return [Cut(rule, successes[number]) for number, rule in sorted(found.items())]


def _leaves_choice(plan: Plan, rule: Rule) -> bool:
    """In SWI-Prolog, which tells rules apart by a first argument that is given, or by their first terminals."""
    is_users = not (rule.place.is_built_in or rule.is_generated)
    if not is_users or order_dependence(rule) or rule.pushback or rule.key in plan.backbone.left_recursive:
        return False
    rules = plan.grammar.rules_for[rule.key]
    later = rules[rules.index(rule) + 1 :]
    if rule.key[1] and 0 not in plan.outputs.get(rule.key, ()) and rule.key not in plan.islands:
        later = [other for other in later if _may_match(args_of(rule.head)[0], args_of(other.head)[0])]
    if all(other.body and type(other.body[0]) is Word for other in rules):
        later = [other for other in later if _may_match(_first_word(rule), _first_word(other))]
    return bool(later)


def _first_word(rule: Rule) -> Term:
    assert type(rule.body[0]) is Word
    return rule.body[0].term


def _may_match(one: Term, other: Term) -> bool:
    if Var in (type(one), type(other)):
        return True
    if Struct in (type(one), type(other)):
        return type(one) is type(other) and key_of(one) == key_of(other)
    return bool(constant_key(one) == constant_key(other))


def _with_cut(rule: Rule) -> Iterator[Rule]:
    """Earliest first: after its first terminals and their tests, before a last call, and at the end."""
    body, kinds = rule.body, list(map(type, rule.body))
    places = [len(body) - 1] if kinds[1:][-1:] == [Call] else []
    if Word in kinds:
        ends = (at for at in range(kinds.index(Word), len(body)) if kinds[at] not in (Word, Goal))
        places.append(next(ends, len(body)))
    for at in sorted({*places, len(body)}):
        yield replace(rule, body=(*body[:at], Control("!", ()), *body[at:]))
