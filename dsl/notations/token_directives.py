"""`:- tokens([name//1], Options).` and `:- layout([blank//0]).` in a Prolog file."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from hornbeam.dsl.model.character_sets import MAX_CODE
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import NIL, Nonterminal, String, Struct, Term, is_a, list_parts, make_list
from hornbeam.dsl.model.token_layer import TokenLayer
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.notations.nonterminals import likely_meant

_EXAMPLES = {"tokens": ":- tokens([name//1, numeral//1]).", "layout": ":- layout([blank//0, comment//0])."}


class LayerDirective(NamedTuple):
    """`name` is "tokens" or "layout", and `module` the one in which the directive stands."""

    name: str
    args: tuple[Term, ...]
    place: Place
    module: str


def declared_layer(
    grammar: Grammar, directives: list[LayerDirective], linked: Callable[[Nonterminal, str], Nonterminal]
) -> TokenLayer:
    """`linked` gives the key that a module's nonterminal has in the grammar."""
    listed: dict[str, dict[Nonterminal, None]] = {"tokens": {}, "layout": {}}
    ignore_case = False
    for name, (specs, *options), place, module in directives:
        for spec in _members(specs):
            functor, arity = spec.args if is_a(spec, "//", 2) else (None, None)
            if type(functor) is not str or type(arity) is not int or arity < 0:
                problem = f"expected Name//Arity, not {write(spec, names=own_names)}"
                raise grammar.error(place, problem, f"write {_EXAMPLES[name]}")
            key = linked(Nonterminal((functor, arity)), module)
            if key not in grammar.rules_for and not grammar.is_handwritten(key):
                raise grammar.error(
                    place, f"{grammar.indicator(key)} has no rule", likely_meant(grammar, key)
                )
            listed[name][key] = None
        for option in _members(options[0]) if options else ():
            if option not in (Struct("ignore_case", "true"), Struct("ignore_case", "false")):
                problem = f"unknown option {write(option, names=own_names)}"
                raise grammar.error(
                    place, problem, "the only option is ignore_case(true) or ignore_case(false)"
                )
            ignore_case = option == Struct("ignore_case", "true")
    return TokenLayer(tuple(listed["tokens"]), tuple(listed["layout"]), directives[0].place, ignore_case)


def operator_literals(operators: Term) -> Iterator[str]:
    """Yield the literals that a list of op/3 terms names. An operator that is a list of atoms has several."""
    for term in _members(operators):
        if is_a(term, "op", 3):
            yield from _texts(term.args[2])


def _texts(term: Term) -> Iterator[str]:
    parts = list_parts(term)[0]
    codes = [part for part in parts if type(part) is int and 0 <= part <= MAX_CODE]
    if type(term) is str or type(term) is String:
        yield term.text if type(term) is String else str(term)
    elif parts and len(codes) == len(parts):
        yield "".join(map(chr, codes))
    else:
        for part in parts:
            yield from _texts(part)


def _members(term: Term) -> list[Term]:
    parts, tail = list_parts(term)
    return parts if tail is NIL else [make_list(parts, tail)]
