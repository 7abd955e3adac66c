"""What is wrong or notable in a grammar."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from functools import cached_property

from hornbeam.api.parser import Parser
from hornbeam.dsl.analysis.early_cuts import early_cuts
from hornbeam.dsl.analysis.guards import Guards, evident_backbone
from hornbeam.dsl.analysis.lengths import min_lengths
from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.analysis.productions import Production
from hornbeam.dsl.analysis.specialisation import specialised
from hornbeam.dsl.model.builtins import ROWS
from hornbeam.dsl.model.errors import Note, Place
from hornbeam.dsl.model.goals import calls, false_meta_predicates
from hornbeam.dsl.model.grammar import Call, Clausal, Dynamic, Goal, Rule, items_of
from hornbeam.dsl.model.graphs import components, reachable
from hornbeam.dsl.model.strata import as_written
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Term,
    args_of,
    general,
    is_callable,
    key_of,
    nonterminal_key,
    predicate_of,
    renamed,
    subterms,
    variant_key,
)
from hornbeam.dsl.model.unification import Trail
from hornbeam.dsl.notations.nonterminals import undefined
from hornbeam.dsl.notations.priorities import suggestion
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.generation import sentences
from hornbeam.engine.native.verdicts import NoVerdict, OutOfTime
from hornbeam.engine.reading.ambiguity import Readings
from hornbeam.tools.lexer_checks import LexerChecker
from hornbeam.tools.subcategories import likeliest_words


class Checker:
    """The search for an ambiguous sentence ends at so many words, or after so many seconds."""

    def __init__(self, parser: Parser, max_words: int, seconds: float) -> None:
        self._parser, self._grammar = parser, parser.grammar
        self._max_words, self._seconds = max_words, seconds
        self.plan = parser.setup.plan
        rules = [*self._grammar.rules_for.get(self.plan.start_key, ()), *self._grammar.rules]
        places = (rule.place for rule in rules if rule.place.line and not rule.place.is_built_in)
        self._top = next(places, Place(self._grammar.file, 1))

    def findings(self) -> list[Note]:
        grammar = self._grammar
        hinted = {
            note: undefined(grammar, key, with_hint=True) for key, note in grammar.report.undefined.items()
        }
        found = [
            note._replace(text=hinted.get(note, note.text))
            for note in (*grammar.report.notes, *grammar.report.remarks)
        ]
        if grammar.learned.latent_cycles is not None:
            # It is ambiguous and recursive in every way, and nobody would mend that by hand.
            return [*found, *likeliest_words(grammar)]
        found += (
            *self._undefined_predicates(),
            *self._unreachable(),
            *self._unwanted(),
            *self._recursion(),
            *(Note(cut.rule.place, "warning", cut.describe(grammar)) for cut in early_cuts(self.plan)),
            *self._idle_longest(),
            *self._missing_priorities(),
            *self._islands(),
        )
        if grammar.token_layer:
            found += LexerChecker(self._parser, grammar.token_layer, self._seconds).findings()
        try:
            assistant = self._parser.assistant
            with assistant.working(10 * self._seconds):
                found += (*self._unproductive(assistant), *self._never_unifying(assistant))
            found += (*assistant.blind_spots(10 * self._seconds), self._ambiguity(assistant))
        except NoVerdict as stop:
            found.append(Note(self._top, "note", f"not searched for dead rules or ambiguity: {stop}"))
        own = (note._replace(place=self._top) if not note.place.line else note for note in found)
        return sorted(
            dict.fromkeys(grammar.report.printable(n) for n in own if not n.place.is_built_in),
            key=lambda note: note.place[:2],
        )

    def _undefined_predicates(self) -> Iterator[Note]:
        """Any other predicate may be one of SWI-Prolog's."""
        grammar = self._grammar
        bodies = [(r.place, i.term) for r in grammar.rules for i in items_of(r.body) if type(i) is Goal]
        bodies += [(c.place, c.body) for found in grammar.clauses.values() for c in found if c.body != "true"]
        known = {
            *grammar.clauses,
            *grammar.dynamic,
            *ROWS,
            *map(predicate_of, grammar.rules_for),
        }
        sealed = false_meta_predicates(grammar.clauses)
        for place, body in bodies:
            for name, arity in (key for key in calls(body, sealed) if key is not None and key not in known):
                names = get_close_matches(name, {key[0] for key in grammar.clauses}, 1, 0.75)
                if meant := [f"{other}/{n}" for other, n in grammar.clauses if other in names]:
                    yield Note(
                        place, "warning", f"{name}/{arity} is not defined here; did you mean {meant[0]}?"
                    )

    @cached_property
    def _hidden_calls(self) -> set[str]:
        """The names that code could call, where a rule hands nonterminals around as data."""
        grammar = self._grammar
        items = [item for rule in grammar.rules for item in items_of(rule.body)]
        terms = [item.term for item in items if isinstance(item, Goal | Dynamic | Clausal)]
        terms += [c.body for clauses in grammar.clauses.values() for c in clauses]
        names = {key_of(part)[0] for term in terms for part in subterms(term) if is_callable(part)}
        if not {Dynamic, Clausal} & set(map(type, items)) and "phrase" not in names:
            return set()
        terms = [arg for item in items if type(item) is Call for arg in args_of(item.term)]
        terms += [c.head for clauses in grammar.clauses.values() for c in clauses]
        return names | {key_of(part)[0] for term in terms for part in subterms(term) if is_callable(part)}

    def _unreachable(self) -> Iterator[Note]:
        grammar = self._grammar
        roots = [self.plan.start_key, *(key for key in grammar.rules_for if key[0] in self._hidden_calls)]
        if grammar.token_layer:
            roots += (key for key in grammar.token_layer.character_rules if key in grammar.rules_for)
        reached = set(reachable(roots, self.plan.everything.callees.__getitem__))
        reached |= grammar.report.inlined
        # Priorities may have replaced an operator nonterminal with parts that have its name as their label.
        reached |= {Nonterminal((label, key[1])) for key in reached if (label := grammar.labels.get(key))}
        start = grammar.indicator(self.plan.start_key)
        for key, rules in grammar.rules_for.items():
            if key not in reached and not rules[0].is_generated:
                yield Note(
                    rules[0].place, "warning", f"{grammar.indicator(key)} cannot be reached from {start}"
                )

    def _unwanted(self) -> Iterator[Note]:
        wanted: dict[Nonterminal, dict[object, Term]] = {
            self.plan.start_key: {None: renamed(self.plan.start)}
        }
        for rule in self._grammar.rules:
            for item in items_of(rule.body):
                if type(item) is Call and key_of(item.term)[1]:
                    wanted.setdefault(nonterminal_key(item.term), {})[variant_key(item.term)] = renamed(
                        item.term
                    )
        layer = self._grammar.token_layer
        lexed = (*layer.tokens, *layer.layout) if layer else ()
        for rule in self._grammar.rules:
            terms = (
                ()
                if rule.key[0] in self._hidden_calls or rule.is_generated or rule.key in lexed
                else wanted.get(rule.key, {}).values()
            )
            if terms and not any(_unifiable(renamed(rule.head), call) for call in terms):
                yield Note(rule.place, "warning", f"no call unifies with {self._grammar.show(rule.head)}")

    def _unproductive(self, assistant: Assistant) -> Iterator[Note]:
        productions = Plan(assistant.plan.grammar, self.plan.start).productions
        # What is undefined has been reported, and its callers need not be.
        assumed = [
            Production(general(key), (), productions[0].rule) for key in self._grammar.report.undefined
        ]
        useful = min_lengths(productions + assumed)
        for key in dict.fromkeys(production.key for production in productions[1:]):
            if (
                key not in useful
                and (rules := self._grammar.rules_for.get(key))
                and not rules[0].is_generated
            ):
                text = (
                    f"{self._grammar.indicator(key)} matches nothing: none of its rules ever comes to an end"
                )
                yield Note(rules[0].place, "warning", text)
        if not assistant.futures.derivable[0]:
            yield Note(
                self._top, "error", f"{self._grammar.indicator(self.plan.start_key)} derives no sentence"
            )

    def _never_unifying(self, assistant: Assistant) -> Iterator[Note]:
        rules, futures = assistant.rules, assistant.futures
        for slot in set(range(rules.slot_count)) - futures.reached:
            place = rules.slot_at(slot)
            if place["parent"] in futures.reached and futures.derivable.get(place["symbol"], True):
                daughter, rule = rules.daughter_at(slot), assistant.plan.rule_at(rules.production_at(slot))
                shown = self._grammar.show(daughter.term)
                cause = f"no fact fits {{{shown}}}" if type(daughter) is Goal else f"nothing fits {shown}"
                where = " after what comes before it" if place["depth"] > 1 else ""
                yield Note(rule.place, "warning", f"this rule can never unify: {cause}{where}")

    def _recursion(self) -> Iterator[Note]:
        """Recursion that a guard may bound is only noted, and only where there is none without a guard."""
        plan = specialised(self.plan)
        guards = Guards(plan)
        backbone, unguarded, indicator = plan.backbone, guards.plan.backbone, self._grammar.indicator
        evident = evident_backbone(plan) if backbone.left_recursive and plan.islands else backbone
        for key in _one_of_each(
            backbone.units, backbone.cyclic & evident.cyclic, unguarded.cyclic & evident.cyclic
        ):
            is_guarded = key not in unguarded.cyclic
            rules = backbone.cycle(key) if is_guarded else guards.originals(unguarded.cycle(key))
            text = f"{indicator(key)} can be built from itself, and so in infinitely many ways"
            doubt = _caveat(plan, rules) if is_guarded or key[1] else ""
            yield Note(rules[0].place, "note" if doubt else "warning", f"{text}{doubt}: {_outlines(rules)}")
        recursive = backbone.left_recursive & evident.left_recursive
        for key in _one_of_each(backbone.corners, recursive, unguarded.left_recursive & recursive):
            is_guarded = key not in unguarded.left_recursive
            rules = (
                backbone.left_recursion(key)
                if is_guarded
                else guards.originals(unguarded.left_recursion(key))
            )
            doubt = _caveat(plan, rules) if is_guarded else ""
            if stratum := self._grammar.strata.get(key):
                # Each level of `priorities` gives the same note, which is then printed once.
                owner = Nonterminal((stratum.owner, key[1]))
                text = f"{indicator(owner)} is left-recursive in its operators"
            else:
                text = f"{indicator(key)} is left-recursive{doubt}: {_outlines(rules)}"
            yield Note(rules[0].place, "note", text)
            if not is_guarded and (rule := guards.plan.cut_in_recursion(key)):
                text = "a cut, negation or if-then-else within left recursion has no meaning"
                yield Note(rule.place, "warning" if key[1] else "error", text)

    def _idle_longest(self) -> Iterator[Note]:
        """With a token layer, every nonterminal is longest without a declaration."""
        grammar = self._grammar
        declared = set() if grammar.token_layer else grammar.longest - set(grammar.strata)
        recursive = (
            {as_written(grammar, key) for key in self.plan.everything.backbone.left_recursive}
            if declared
            else ()
        )
        for key in sorted(declared):
            if key not in recursive and (rules := grammar.rules_for.get(key)):
                text = f"longest/1 has no effect on {grammar.indicator(key)}, which is not left-recursive"
                yield Note(rules[0].place, "warning", text)

    def _missing_priorities(self) -> Iterator[Note]:
        grammar = self._grammar
        for key in self.plan.callees if grammar.notation == "dcg" and not grammar.weighted else ():
            rules = grammar.rules_for.get(key, [])
            if key not in grammar.labels and (declaration := suggestion(rules)):
                advice = f"priorities can rule sentences out, so check these and add them: {declaration}"
                text = f"the operators of {grammar.indicator(key)} compete for operands; {advice}"
                yield Note(rules[0].place, "note", text)

    def _islands(self) -> Iterator[Note]:
        for key, island in self.plan.islands.items():
            text = f"{self._grammar.indicator(key)} is an island, which is run top-down: it {island.reason}"
            yield Note(island.place, "note", text)

    def _ambiguity(self, assistant: Assistant) -> Note:
        deadline, length = time.monotonic() + self._seconds, self._max_words + 1
        gap, unit = ("", "characters") if assistant.setup.chars else (" ", "words")
        words: list[str] = []
        try:
            for words in sentences(
                assistant, list(assistant.lexicon.classes), self._max_words, self._seconds, False
            ):
                if ((result := self._parser.parse(words)).count or 0) > 1:
                    place = self._top
                    with suppress(NoVerdict, IndexError):
                        forest = result.forest()
                        if (rule := Readings(forest).forks()[0].ways[-1].rule) >= 0:
                            place = forest.rules.plan.rule_at(rule).place
                    count = "infinitely many" if result.count == math.inf else result.count
                    text = f"a shortest ambiguous sentence, with {count} parses: {gap.join(words)!r}"
                    return Note(place, "note", text)
                if time.monotonic() > deadline:
                    raise OutOfTime
        except NoVerdict:
            length = len(words)
        if length <= self._max_words:
            return Note(
                self._top, "note", f"the search for an ambiguous sentence was cut short at length {length}"
            )
        return Note(self._top, "note", f"found no ambiguous sentence of fewer than {length} {unit}")


def _caveat(plan: Plan, cycle: list[Rule]) -> str:
    if any(rule.key[1] for rule in cycle):
        return ", unless its arguments or a test prevent that"
    others = {
        nonterminal_key(item.term) for rule in cycle for item in items_of(rule.body) if type(item) is Call
    }
    own = {rule.key for rule in cycle}
    below = reachable(others - own, lambda key: set(plan.callees[key]) - own)
    has_island = not plan.islands.keys().isdisjoint(below)
    return f", unless {'an island' if has_island else 'a test'} prevents that"


def _unifiable(left: Term, right: Term) -> bool:
    trail = Trail()
    fits = trail.unify(left, right)
    trail.undo()
    return fits


def _one_of_each(
    graph: dict[Nonterminal, list[Nonterminal]], members: set[Nonterminal], preferred: set[Nonterminal]
) -> list[Nonterminal]:
    groups = (keys for keys in components(graph, graph.__getitem__) if keys[0] in members)
    return [next(filter(preferred.__contains__, keys), keys[0]) for keys in groups]


def _outlines(rules: list[Rule]) -> str:
    return ", ".join(map(outline, rules))
