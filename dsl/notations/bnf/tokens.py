"""Divides a specification's rules between a lexer and a parser, as `token_rules` and `layout` ask.

In the rules above the tokens, each string becomes a literal. A regular token rule becomes the rules of its automaton,
whose first match is the longest. For any other token rule, the lexer has to compare all the matches.
"""

from difflib import get_close_matches

from hornbeam.dsl.model.character_sets import CharacterSet
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Body, Call, Control, Grammar, Rule
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import nonterminal_key
from hornbeam.dsl.model.token_layer import TokenLayer
from hornbeam.dsl.notations.bnf.automata import Automata, Automaton, NotRegular, TooLarge
from hornbeam.dsl.notations.bnf.definitions import Definitions
from hornbeam.dsl.notations.bnf.expressions import (
    BLANKS,
    EMPTY,
    NOTHING,
    Characters,
    Definition,
    Difference,
    Expression,
    Name,
    Quoted,
    Token,
    choice,
    mapped,
    shown,
    subexpressions,
    terminal,
)

CAPITALS = "capitals"
# Above the tokens, a set with at most so many characters is a choice of literals.
_MAX_LITERALS = 128
_MOVE_IT = "put it in a token rule"


class Division:
    """`definitions` are still to be lowered, and begin with the start symbol. `rules` are those of the automata."""

    def __init__(
        self, grammar: Grammar, table: Definitions, token_rules: tuple[str, ...], layout: tuple[str, ...]
    ) -> None:
        self._grammar, self._table, self._automata = grammar, table, Automata(table.meaning)
        self._layout = self._listed(layout, "layout")
        self._by_capitals = CAPITALS in token_rules
        self._tokens = self._listed(tuple(name for name in token_rules if name != CAPITALS), "token rule")
        self._place = table.place
        upper = self._upper_rules()
        self._ignores_case = any(
            _is_caseless(each.expression) for name in upper for each in table.lookup(name)
        )
        # Where literals ignore case, each string that does not is a token rule, and wins against the others.
        self._exact: dict[str, Expression] = {}
        self.definitions = [self._above(each) for name in upper for each in table.lookup(name)]
        self.rules: list[Rule] = []
        self._irregular: list[str] = []
        for name, text in self._exact.items():
            self._add_automaton(name, self._automata.of(text), self._place)
        for name in (*self._tokens, *self._layout):
            self._add_token_rule(name)
        self._add_character_rules()

    def layer(self) -> TokenLayer:
        tokens = tuple(map(nonterminal_key, (*self._exact, *self._tokens)))
        layout = tuple(map(nonterminal_key, self._layout))
        irregular = tuple(map(nonterminal_key, self._irregular))
        return TokenLayer(tokens, layout, self._place, self._ignores_case, irregular)

    # Which rules are on which side

    def _listed(self, names: tuple[str, ...], role: str) -> list[str]:
        for name in names:
            if not self._table.lookup(name):
                close = get_close_matches(name, self._table.names(), 1)
                hint = f"did you mean {close[0]}?" if close else "add the rule to the grammar"
                raise self._error(f"the {role} {name} is not defined", hint)
        return list(dict.fromkeys(map(self._table.spelling, names)))

    def _callees(self, name: str) -> list[str]:
        parts = (part for each in self._table.lookup(name) for part in subexpressions(each.expression))
        called = (part.text for part in parts if type(part) is Name and self._table.lookup(part.text))
        return list(map(self._table.spelling, called))

    def _upper_rules(self) -> list[str]:
        """Find the rules that read tokens, and add the token rules in capitals that they call."""
        start = self._table.names()[0]
        names = reachable(self._table.names(), self._callees)
        lexical = {*self._tokens, *self._layout}
        if self._by_capitals:
            called = {callee for name in names if name != start for callee in self._callees(name)}
            lexical |= {name for name in names if name.isupper() and (name != start or name in called)}
        below = set(reachable(lexical, self._callees))
        # A rule with a class that nothing calls is a leftover of the lexer's. Its characters must not be reserved.
        roots = [name for name in names if name not in below and (name == start or not self._has_class(name))]
        upper = reachable(roots, lambda name: [each for each in self._callees(name) if each not in lexical])
        if not upper:
            raise self._error("no rule is left to read the tokens", "the start rule cannot be a token rule")
        called = {callee for name in upper for callee in self._callees(name)} & lexical
        self._tokens += [name for name in names if name in called - {*self._tokens, *self._layout}]
        if self._by_capitals and not self._tokens:
            raise self._error(
                "no rule in capitals is called by the other rules", "list the token rules by name"
            )
        return upper

    def _has_class(self, name: str) -> bool:
        parts = (part for each in self._table.lookup(name) for part in subexpressions(each.expression))
        return any(type(part) is Characters and _size(part.members) > 2 for part in parts)

    def _error(self, problem: str, hint: str) -> GrammarError:
        return GrammarError(problem, Place(self._grammar.file, 0, 0), hint=hint)

    # Above the tokens

    def _above(self, definition: Definition) -> Definition:
        def fault(problem: str, hint: str) -> GrammarError:
            return self._grammar.error(
                definition.place, f"{definition.name} reads tokens, so {problem}", hint
            )

        def rewritten(part: Expression) -> Expression | None:
            match part:
                case Name(text) if self._table.spelling(text) in self._layout:
                    raise fault(
                        f"it cannot call {text}, which is layout", "layout is skipped; take the call out"
                    )
                case Name(text) if self._table.spelling(text) in self._tokens:
                    return Token(text=self._table.spelling(text), is_rule=True)
                case _ if part is BLANKS and self._layout:
                    return EMPTY
                case Quoted():
                    return self._literal(part)
                case Characters() if _is_caseless(part):
                    return self._literal(part)
                case Characters(members) if _size(members) > _MAX_LITERALS:
                    raise fault(f"it cannot have a class of over {_MAX_LITERALS} characters", _MOVE_IT)
                case Characters(members):
                    codes = (code for first, last in members for code in range(first, last + 1))
                    return choice([self._literal(Characters(((code, code),))) for code in codes] or [NOTHING])
                case Difference(_, right) if right != EMPTY:
                    raise fault(f"it cannot subtract {shown(right, True)[:60]}", _MOVE_IT)
            return None

        expression = mapped(definition.expression, rewritten)
        return Definition(definition.name, expression, definition.place, definition.is_incremental)

    def _literal(self, string: Quoted | Characters) -> Token:
        # Of a letter in either case, this takes the small one.
        text = "".join(chr(members[-1][0]) for members in _sets(string))
        if self._ignores_case and not _is_caseless(string) and text.lower() != text.upper():
            self._exact[name := f'%s"{text}"'] = string
            return Token(text=name, is_rule=True)
        return Token(text=text)

    # Below the tokens

    def _add_token_rule(self, name: str) -> None:
        self._table.place = place = self._table.lookup(name)[0].place
        try:
            self._add_automaton(name, self._automata.of(Name(name)), place)
        except (NotRegular, TooLarge):
            self._irregular.append(name)
            self.definitions.append(Definition(name, Name(_of_characters(name)), place))

    def _add_character_rules(self) -> None:
        """These are copies, as a rule may be called from above the tokens too, or have become an automaton."""

        def renamed(part: Expression) -> Expression | None:
            if type(part) is Name and self._table.lookup(part.text):
                return Name(_of_characters(self._table.spelling(part.text)))
            return None

        for name in reachable(self._irregular, self._callees):
            self._grammar.labels[nonterminal_key(copy := _of_characters(name))] = None
            self.definitions += [
                Definition(copy, mapped(each.expression, renamed), each.place, is_incremental=True)
                for each in self._table.lookup(name)
            ]

    def _add_automaton(self, name: str, automaton: Automaton, place: Place) -> None:
        """Each state is a nonterminal. It tries to read on before it accepts, so its first match is the longest."""
        live = [{to: row[to] for to in row if not automaton.is_dead(to)} for row in automaton.moves]
        names = [f"{name} in state {state}" if state else name for state in range(len(live))]
        for state, moves in enumerate(live):
            if state and not moves:
                continue
            bodies: list[Body] = []
            is_accepting = state in automaton.accepting
            for target in sorted(moves, key=lambda target: target != state):
                # Only a move from an accepting state to one that is not may have to be taken back.
                cut = () if is_accepting and target not in automaton.accepting else (Control("!", ()),)
                rest = (Call(names[target]),) if live[target] else ()
                bodies.append((*terminal(moves[target]), *cut, *rest))
            if is_accepting:
                bodies.append(())
            if state:
                self._grammar.labels[nonterminal_key(names[state])] = None
            self.rules += [
                Rule(names[state], body, place, is_generated=state > 0) for body in bodies or [terminal(())]
            ]


def _of_characters(name: str) -> str:
    return f"{name} of characters"


def _size(members: CharacterSet) -> int:
    return sum(last - first + 1 for first, last in members)


def _sets(string: Quoted | Characters) -> list[CharacterSet]:
    return [part.members for part in subexpressions(string) if type(part) is Characters]


def _is_caseless(expression: Expression) -> bool:
    return any(type(part) is Characters and part.is_caseless for part in subexpressions(expression))
