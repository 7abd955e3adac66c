"""What is doubtful in a token layer. The grammar's own lexer is tried on short texts."""

import string
from collections.abc import Iterator
from contextlib import suppress

from hornbeam.api.parser import Parser
from hornbeam.dsl.analysis.first_characters import first_characters
from hornbeam.dsl.model.errors import Note, Place
from hornbeam.dsl.model.grammar import Word, items_of
from hornbeam.dsl.model.terms import Nonterminal, general
from hornbeam.dsl.model.token_layer import TokenLayer
from hornbeam.dsl.model.writer import write
from hornbeam.engine.native.verdicts import NoVerdict

# What may follow a literal on its line.
_FOLLOWERS = " " + string.ascii_letters + string.digits + string.punctuation


class LexerChecker:
    """`seconds` is the time limit for each text that is tried."""

    def __init__(self, parser: Parser, layer: TokenLayer, seconds: float) -> None:
        self._parser, self._grammar, self._layer, self._seconds = parser, parser.grammar, layer, seconds

    def findings(self) -> Iterator[Note]:
        for key in self._layer.tokens:
            if problem := self._token_problem(key):
                rules = self._grammar.rules_for.get(key)
                yield Note(rules[0].place if rules else self._layer.place, "warning", problem)
        try:
            for literal in self._layer.literals:
                if problem := self._literal_problem(literal):
                    yield Note(self._place_of(literal), "warning", f"the literal {literal!r} {problem}")
        except NoVerdict as stop:
            yield Note(self._layer.place, "note", f"not searched for literals that cannot win: {stop}")

    def _token_problem(self, key: Nonterminal) -> str:
        grammar = self._grammar
        name = f"the token rule {grammar.indicator(key)}"
        if not first_characters(grammar, key):
            return f"{name} never reads a character, so it makes no token; give it a rule that reads one"
        start = write(general(key)) if grammar.notation == "dcg" else key[0]
        with suppress(NoVerdict):
            if Parser(grammar, start=start, timeout=self._seconds, trust=self._parser.setup.trust).parse(""):
                return (
                    f"{name} can match the empty text, but that makes no token; "
                    "make it read at least one character, and make it optional where it is called"
                )
        return ""

    def _literal_problem(self, literal: str) -> str:
        """A literal wins a tie, so it can only lose to another literal, a longer match or an earlier one."""
        if (twin := self._winner(literal)) != literal and twin in self._layer.literals:
            return f"can never win, as it differs from {twin!r} only in case; write both alike"
        rivals: list[Nonterminal] = []
        for follower in _FOLLOWERS:
            if not isinstance(rival := self._winner(literal + follower), tuple):
                break
            rivals.append(rival)
        else:
            name = self._grammar.indicator(rivals[0])
            return (
                f"can never win before more text on its line, as {name} then matches more; "
                f"spell it otherwise, or keep {name} from beginning with it"
            )
        return self._swallowed(literal)

    def _swallowed(self, literal: str) -> str:
        """Tell whether layout that has begun before a literal goes on into it."""
        layout = self._parser.lexer.input(" " + literal, self._seconds).layout
        if len(layout) < 3 or layout[1] > 0 or layout[2] <= 1:
            return ""
        name = self._grammar.indicator(self._layer.layout[layout[0]])
        return (
            f"can never win after a space, as {name} then takes {literal[0]!r} too; keep that out of {name}"
        )

    def _winner(self, text: str) -> Nonterminal | str | None:
        """Return the literal or the rule that takes the beginning of a text."""
        input = self._parser.lexer.input(text, self._seconds)
        if input.layout and input.layout[1] == 0:
            return self._layer.layout[input.layout[0]]
        token = input.tokens[0]
        return self._layer.rule_of(token) or (token if type(token) is str else None)

    def _place_of(self, literal: str) -> Place:
        rules = (rule for rule in self._grammar.rules if rule.key not in self._layer.character_rules)
        users = (
            rule.place
            for rule in rules
            if not rule.place.is_built_in
            and any(type(item) is Word and item.term == literal for item in items_of(rule.body))
        )
        return next(users, self._layer.place)
