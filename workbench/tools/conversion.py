"""A grammar in another notation."""

import re
from decimal import Decimal

from hornbeam.dsl.analysis.outputs import find_outputs
from hornbeam.dsl.analysis.productions import Production, flattened
from hornbeam.dsl.model.bodies import is_conditional, rule_term
from hornbeam.dsl.model.errors import Note, Place
from hornbeam.dsl.model.grammar import Call, Control, Goal, Grammar, Rule, Word, items_of
from hornbeam.dsl.model.terms import Functor, Nonterminal, Struct, Term, Var, nonterminal_key
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.compiler.listing import Listing
from hornbeam.tools.specifications import as_dcg

_NAME = re.compile(r"\w(?:\w|-(?=\w))*")


def convert(grammar: Grammar, notation: str, chars: bool = False) -> tuple[str, list[Note]]:
    """The text, and what it has lost. Raises GrammarError for what would change the language."""
    if notation == "dcg":
        return as_dcg(grammar) if grammar.is_specification else _dcg(grammar), []
    if grammar.token_layer is not None and grammar.is_specification:
        raise grammar.error(grammar.token_layer.place, f"a .{notation} file cannot have a token layer")
    writer = _NltkWriter(grammar, notation, chars or grammar.is_specification)
    return writer.text(), list(dict.fromkeys(writer.notes))


def _dcg(grammar: Grammar) -> str:
    listing = Listing(grammar.operators)
    if grammar.layout is not None:
        listing.comment("The arguments stand for these features:")
        for name, arity in grammar.rules_for:
            if arity:
                listing.comment(f"  {name}({', '.join(grammar.layout.features_of(name))})")
    listing.directive(Struct("start", start_term(grammar, None)))
    for rules in grammar.rules_for.values():
        listing.gap()
        for rule in rules:
            if rule.key[0] in ("!", "{}") or any(
                type(item) is Call and item.term in ("!", "{}") for item in rule.body
            ):
                raise grammar.error(rule.place, "a DCG cannot have a nonterminal named ! or {}", "rename it")
            listing.grammar_rule(rule_term(rule), rule.weight if grammar.weighted else None)
    return listing.text()


class _NltkWriter:
    """Writes a grammar as cfg, pcfg or fcfg. What that notation cannot say is recorded in `notes`."""

    def __init__(self, grammar: Grammar, notation: str, chars: bool) -> None:
        self.notes: list[Note] = []
        self._chars = chars
        self._notation, self._top = (
            notation,
            Place(grammar.file, grammar.rules[0].place.line if grammar.rules else 0),
        )
        if grammar.weighted and notation != "pcfg":
            self._lose(self._top, f"{notation} has no weights, so they are left out")
        if notation == "pcfg" and any(
            abs(sum(r.weight for r in rules) - 1) > 0.001 for rules in grammar.rules_for.values()
        ):
            self._lose(self._top, "pcfg needs weights that sum to one, so they are normalised")
        if grammar.labels or grammar.learned.guesses_words or grammar.learned.word_length:
            self._lose(
                self._top, f"{notation} cannot hide or rename nodes or guess words, so trees show every rule"
            )
        self._grammar = grammar
        for rule in grammar.rules:
            self._check(rule)
        self._productions = flattened(grammar, grammar.rules)
        self._names: dict[Functor, str] = {}
        self._taken: set[str] = set()
        self._variables: dict[Var, str] = {}

    def _lose(self, place: Place, text: str) -> None:
        self.notes.append(Note(place, "warning", text))

    def _check(self, rule: Rule) -> None:
        for item in items_of(rule.body):
            is_choice = (
                type(item) is Control and item.name == ";" and not any(map(is_conditional, item.bodies))
            )
            if not is_choice and type(item) not in (Call, Word, Goal):
                raise self._grammar.error(
                    rule.place, f"{self._notation} has no cut, negation, if-then-else or call"
                )
            if type(item) is Call and self._grammar.is_handwritten(nonterminal_key(item.term)):
                raise self._grammar.error(
                    rule.place, f"{self._notation} has no plain clauses, and this rule calls one"
                )
        if rule.pushback:
            raise self._grammar.error(rule.place, f"{self._notation} has no pushback")

    def text(self) -> str:
        term = start_term(self._grammar, None)
        start = Production("", (Call(term),), Rule("", (), self._top))
        self._outputs = find_outputs([start, *self._productions])
        by_key: dict[Nonterminal, list[Production]] = {}
        for production in self._productions:
            by_key.setdefault(production.key, []).append(production)
        lines, seen = [f"% start {self._category(term, start.rule)}"], set()
        for productions in by_key.values():
            weights = [1.0 if production.hidden else production.rule.weight for production in productions]
            total = sum(weights) or 1
            lines.append("")
            for production, weight in zip(productions, weights, strict=True):
                line = self._rule(production)
                if line in seen:
                    self._lose(production.rule.place, "this rule is now the same as another, and counts once")
                seen.add(line)
                if self._notation == "pcfg":
                    # NLTK reads no exponent.
                    line += f" [{Decimal(f'{weight / total:.12g}'):f}]"
                lines.append(line)
        return "\n".join(lines) + "\n"

    def _rule(self, production: Production) -> str:
        rule, self._variables = production.rule, {}
        parts = [self._category(production.head, rule), "->"]
        for daughter in production.daughters:
            if type(daughter) is Goal:
                raise self._grammar.error(
                    rule.place, f"{self._notation} has no goals", "write a lexicon of facts as rules"
                )
            term = daughter.term
            if type(daughter) is Word and type(term) is int and self._chars and 0 <= term < 0x110000:
                term = chr(term)
            elif type(daughter) is Word and type(term) is int:
                self._lose(self._top, "numbers become words; if they are character codes, give --chars")
            parts.append(self._category(term, rule) if type(daughter) is Call else self._word(term, rule))
        return " ".join(parts)

    def _word(self, word: Term, rule: Rule) -> str:
        if type(word) in (Var, Struct):
            raise self._grammar.error(
                rule.place, f"{self._notation} has no word that is a variable or a compound term"
            )
        text = word if type(word) is str else write(word)
        if (
            ("'" in text and '"' in text)
            or not text.isprintable()
            or ("\\" in text and self._notation == "fcfg")
        ):
            raise self._grammar.error(rule.place, f"{self._notation} cannot quote {write(word)}")
        return f'"{text}"' if "'" in text else f"'{text}'"

    def _name(self, key: Functor) -> str:
        if key not in self._names:
            name = key[0] if _NAME.fullmatch(key[0]) else re.sub(r"\W", "_", key[0]) or "_"
            while name in self._taken:
                name += "_"
            self._names[key] = name
            self._taken.add(name)
        return self._names[key]

    def _category(self, term: Term, rule: Rule) -> str:
        key = nonterminal_key(term)
        is_new, name = key not in self._names, self._name(key)
        if is_new and name != key[0]:
            self._lose(rule.place, f"{self._grammar.indicator(key)} is renamed to {name}")
        if type(term) is not Struct or not term.args:
            return name
        if self._notation == "fcfg":
            return name + self._features(term, rule)
        if key in self._grammar.rules_for and len(self._outputs.get(key, ())) < len(term.args):
            problem = f"{self._notation} has no arguments, and those of {self._grammar.indicator(key)} matter"
            raise self._grammar.error(rule.place, problem, "convert to fcfg")
        self._lose(
            self._top, f"{self._notation} has no arguments; these only build results, and are left out"
        )
        return name

    def _features(self, term: Struct, rule: Rule) -> str:
        return f"[{', '.join(f'A{at}={self._value(arg, rule)}' for at, arg in enumerate(term.args, 1))}]"

    def _value(self, term: Term, rule: Rule) -> str:
        if type(term) is Var:
            return self._variables.setdefault(term, f"?x{len(self._variables) + 1}")
        if type(term) is Struct:
            # The mark keeps it apart from a nonterminal of that name.
            return self._name(
                (f"{'list' if term.name == '[|]' else term.name}_{len(term.args)}", -1)
            ) + self._features(term, rule)
        return str(term) if type(term) is int else self._word(term, rule)
