"""The body of a grammar rule: from a Prolog term to items, and back."""

from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Dynamic, Goal, Item, Rule, Word
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    NUMBERS,
    String,
    Struct,
    Term,
    Var,
    chain,
    deref,
    extended,
    is_a,
    is_callable,
    list_parts,
    make_list,
    operands,
)
from hornbeam.dsl.model.writer import own_names, write


class BadBody(ValueError):
    """Its arguments are the problem and a hint."""


def read_body(term: Term) -> Body:
    items: list[Item] = []
    for part in operands(term, ","):
        if is_terminal(part):
            items += [Word(word, at > 0) for at, word in enumerate(terminals(part))]
        elif part != "{}":
            items.append(_item(part))
    return tuple(items)


def is_terminal(term: Term) -> bool:
    return term is NIL or type(term) is String or is_a(term, CONS, 2)


def terminals(term: Term) -> list[Term]:
    if type(term) is String:
        return list(map(ord, term.text))
    words, tail = list_parts(term)
    if tail is not NIL:
        raise BadBody(
            f"{write(term, names=own_names)} is not a complete list of words",
            "write the rest as a nonterminal",
        )
    return words


def _item(term: Term) -> Item:
    if type(term) is Var:
        return Dynamic(term)
    if not is_callable(term):
        text = write(term)
        raise BadBody(
            f"{text} is neither a nonterminal nor a list of words", f"write a word in brackets: [{text}]"
        )
    if isinstance(term, str):
        return Control("!", ()) if term == "!" else Call(term)
    if is_a(term, "{}", 1):
        for goal in operands(term.args[0], ",", ";", "|", "->", "*->"):
            if type(goal) is String or type(goal) in NUMBERS:
                raise BadBody(f"{write(goal)} is not a goal", f"write a word in brackets: [{write(goal)}]")
        return Goal(term.args[0])
    if is_a(term, "phrase", 1) or is_a(term, "call_dcg", 1):
        return Dynamic(term.args[0])
    if term.name == "call":
        return Dynamic(term)
    if is_a(term, ";", 2) or is_a(term, "|", 2):
        return Control(";", tuple(map(read_body, branches(term))))
    if is_a(term, "->", 2) or is_a(term, "*->", 2) or is_a(term, "\\+", 1):
        return Control(term.name, tuple(map(read_body, term.args)))
    # stop() and stop name the same nonterminal.
    return Call(term if term.args else term.name)


def branches(term: Term) -> list[Term]:
    """The alternatives of a disjunction. Brackets on the left count: they end an if-then-else."""
    found = []
    term = deref(term)
    while is_a(term, ";", 2) or is_a(term, "|", 2):
        found.append(term.args[0])
        term = deref(term.args[1])
    return [*found, term]


def is_conditional(branch: Body) -> bool:
    """Whether this branch of a `;` makes the later ones its else part."""
    return len(branch) == 1 and type(branch[0]) is Control and branch[0].name in ("->", "*->")


def body_term(body: Body, keeps_lists: bool = False) -> Term:
    """Words that follow each other become one list, unless it `keeps_lists` as they were written."""
    parts: list[Term] = []
    words: list[Term] = []
    for item in (*body, None):
        if words and (type(item) is not Word or (keeps_lists and not item.continues)):
            parts.append(make_list(words))
            words = []
        if type(item) is Word:
            words.append(item.term)
        elif item is not None:
            parts.append(_item_term(item, keeps_lists))
    return chain(",", parts, NIL)


def _item_term(item: Item, keeps_lists: bool) -> Term:
    if not isinstance(item, Control):
        return Struct("{}", item.term) if type(item) is Goal else item.term
    parts = [body_term(body, keeps_lists) for body in item.bodies]
    if item.name == ";":
        return chain(";", parts)
    return Struct(item.name, *parts) if parts else item.name


def rule_term(rule: Rule, keeps_lists: bool = False) -> Term:
    if rule.body and isinstance(rule.body[0], Clausal):
        before, after, goal = rule.body[0].parts
        return Struct(":-", extended(rule.head, before, after), goal)
    head = Struct(",", rule.head, make_list(rule.pushback)) if rule.pushback else rule.head
    return Struct("-->", head, body_term(rule.body, keeps_lists))
