"""Pereira's extraposition grammars, as ordinary rules with two more arguments.

    marker ... trace --> [that].

says that "that" is a marker, and that a trace may then be found further on without any words. The two
arguments are the stack of such promised symbols, before and after a phrase.
"""

from dataclasses import replace

from hornbeam.dsl.model.bodies import BadBody, is_terminal, terminals
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Item, Rule, Word
from hornbeam.dsl.model.terms import (
    NIL,
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    general,
    is_callable,
    key_of,
    nonterminal_key,
    operands,
)

# In a rule's pushback, each promised symbol is x(Gap, Kind, Symbol): Gap is `gap` if words may come first.
_WORD = "a word"


def promises(left: Term) -> tuple[Term, tuple[Term, ...]]:
    """The head of a rule, and the symbols that follow it on the left-hand side."""
    found = []
    for segment in operands(left, "..."):
        for at, part in enumerate(operands(segment, ",")):
            if not is_terminal(part) and not is_callable(part):
                raise BadBody("only nonterminals and lists of words can be extraposed", "")
            symbols = (
                [("terminal", word) for word in terminals(part)]
                if is_terminal(part)
                else [("nonterminal", part)]
            )
            found += [Struct("x", "nogap" if at or n else "gap", *symbol) for n, symbol in enumerate(symbols)]
    return operands(left, "...", ",")[0], tuple(found[1:])


def thread(grammar: Grammar) -> None:
    """Rewrite a grammar whose rules have promises as their pushback."""
    place = Place(grammar.file, 0)
    promised = [args_of(promise) for rule in grammar.rules for promise in rule.pushback]
    virtual = dict.fromkeys(nonterminal_key(symbol) for _, kind, symbol in promised if kind == "nonterminal")
    keys = [*dict.fromkeys(rule.key for rule in grammar.rules), *virtual]
    rules = list(map(_threaded_rule, grammar.rules))
    for key in virtual:
        symbol, rest = general(key), Var("X")
        rules.append(
            Rule(_threaded(symbol, Struct("x", Var(), "nonterminal", symbol, rest), rest), (), place)
        )
    for key in dict.fromkeys(keys):
        # A start term has nothing promised, before or after.
        call = _threaded(symbol := general(key), NIL, NIL)
        rules.append(Rule(symbol, (Call(call),), place))
        grammar.labels |= {key: None, nonterminal_key(call): grammar.labels.get(key, key[0])}
    word, rest = Var("Word"), Var("X")
    for stack in (NIL, Struct("x", "gap", Var(), Var(), rest)):
        rules.append(Rule(Struct(_WORD, word, stack, stack), (Word(word),), place))
    if any(kind == "terminal" for _, kind, _ in promised):
        rules.append(Rule(Struct(_WORD, word, Struct("x", Var(), "terminal", word, rest), rest), (), place))
    grammar.labels[Nonterminal((_WORD, 3))] = None
    for rule in rules[len(grammar.rules) :]:
        rule.is_generated = True
    grammar.rules = rules


def _threaded(call: Term, before: Term, after: Term) -> Struct:
    return Struct(f"{key_of(call)[0]}...", *args_of(call), before, after)


def _threaded_rule(rule: Rule) -> Rule:
    body, stack = _threaded_body(rule.body, before := Var("X0"))
    for promise in reversed(rule.pushback):
        stack = Struct("x", *args_of(promise), stack)
    return replace(rule, head=_threaded(rule.head, before, stack), body=body, pushback=())


def _threaded_body(body: Body, stack: Term) -> tuple[Body, Term]:
    items: list[Item] = []
    for item in body:
        before, stack = stack, Var("X")
        if type(item) is Call:
            items.append(Call(_threaded(item.term, before, stack)))
        elif type(item) is Word:
            items.append(Call(Struct(_WORD, item.term, before, stack)))
        elif type(item) is Control and item.name in (";", "->", "*->"):
            items.append(_threaded_control(item, before, stack))
        else:
            if isinstance(item, Control):
                item = Control(item.name, tuple(_threaded_body(inner, before)[0] for inner in item.bodies))
            items.append(item)
            stack = before
    return tuple(items), stack


def _threaded_control(control: Control, before: Term, after: Term) -> Control:
    if control.name == ";":
        return Control(";", tuple(_ending_in(body, before, after) for body in control.bodies))
    condition, middle = _threaded_body(control.bodies[0], before)
    return Control(control.name, (condition, _ending_in(control.bodies[1], middle, after)))


def _ending_in(body: Body, before: Term, after: Term) -> Body:
    if len(body) == 1 and type(body[0]) is Control and body[0].name in ("->", "*->"):
        return (_threaded_control(body[0], before, after),)
    items, last = _threaded_body(body, before)
    return (*items, Goal(Struct("=", after, last)))
