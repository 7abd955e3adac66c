"""The rules between begin_grammar and end_grammar in a Prolog program, as a module that works for that program."""

from dataclasses import replace

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Dynamic, Grammar, Item, Rule
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.spans import SPAN, SPAN_SINCE, has_spans
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    chain,
    extended,
    from_postfix,
    general,
    is_callable,
    key_of,
    nonterminal_key,
    postfix,
    predicate_key,
    predicate_of,
    subterms,
)
from hornbeam.dsl.notations.libraries import AUTOLOADED
from hornbeam.dsl.notations.loading import read_grammar
from hornbeam.dsl.notations.omissions import SKIPPED_CLAUSE
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.compiler.block_strategy import Program, input_check, report, use_program
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.commits import map_leaves
from hornbeam.prolog.compiler.explaining import Explainer
from hornbeam.prolog.compiler.listing import Listing
from hornbeam.prolog.compiler.module import Module, runtime_text
from hornbeam.prolog.compiler.routing import style_for

# What pack/prolog/hornbeam/block.pl writes for Module:Term.
_QUALIFIED = ("$colon", 2)


def block_text(
    name: str,
    host: str,
    file: str,
    strategy: str,
    tabled: list[Nonterminal],
    rules: list[tuple[int, str]],
    program: Program | None = None,
) -> str:
    """Each rule is its line and its text. Raises GrammarError."""
    lines: list[str] = []
    for line, text in rules:
        lines += [""] * (line - len(lines))
        lines[-1] += text + " . "
    placing = _placing(rules)
    lines[0] = "".join(f":- dynamic({name}/{arity}). " for name, arity in sorted(placing)) + lines[0]
    read = read_grammar(Source("\n".join(lines), file), "dcg")
    # A nonterminal that the block does not define is a predicate of the program, which may match anything.
    outside = set(map(predicate_of, read.report.undefined)) | (read.dynamic & {SPAN}) | placing
    grammar = replace(
        read,
        rules=[_restored(rule, read, name) for rule in read.rules],
        dynamic=outside,
        report=replace(read.report, undefined={}),
    )
    for key in (key for key in tabled if key not in grammar.rules_for):
        raise grammar.error(
            grammar.rules[0].place, f"cannot table {grammar.indicator(key)}, which has no rule here"
        )
    grammar.tabled = set(map(predicate_of, tabled))
    plan = Plan(grammar, start_term(grammar, None), any_start=True)
    style = style_for(plan, strategy, is_block=True)
    assert style is not None
    if style.clauses is not None:
        use_program(plan, program or Program())
    code = _HostCode(grammar, host)
    module = Module(plan, style, code)
    text, listing = module.text(name, exports=()), Listing(STANDARD)
    listing.section("For the program", "Its clause for each nonterminal, and the messages, with their lines.")
    listing.verbatim(":- dynamic block_message/3.")
    listing.add(Struct("block_has_spans", "true" if has_spans(grammar) else "false"))
    for note in (note for note in read.report.notes if note not in read.report.undefined.values()):
        kind = "error" if note.text.startswith(SKIPPED_CLAUSE) else "warning"
        listing.add(Struct("block_message", kind, note.place.line, String(note.text)))
    for fact in report(plan, module, strategy, style.clauses is not None):
        listing.add(fact)
    for key, (first, *_) in grammar.rules_for.items():
        if not first.place.is_built_in:
            call, before, after = general(key), Var("S0"), Var("S")
            entry = _entry(module, strategy, call, before, after)
            body = Struct(":", name, Struct("with_file_places", before, entry) if placing else entry)
            listing.add(
                Struct("block_clause", first.place.line, Struct(":-", extended(call, before, after), body))
            )
    Explainer(plan, code, name, host).write(listing)
    if placing:
        listing.verbatim(runtime_text("file_places"))
    return text + "\n" + listing.text()


def _placing(rules: list[tuple[int, str]]) -> set[Predicate]:
    """The nonterminals of library(pure_input) that the block calls. They are the program's, and not our library's."""
    return {
        key
        for key in AUTOLOADED["pure_input.pl"]
        if any(f"{key[0]}(" in text for _, text in rules)
        and not any(text.startswith(f"-->({key[0]}(") for _, text in rules)
    }


def _entry(module: Module, strategy: str, call: Term, before: Term, after: Term) -> Term:
    if module.layer is None or nonterminal_key(call) in module.layer.character_rules:
        return _on_words(module, strategy, call, before, after)
    tokens, left = Var("Tokens"), Var("Left")
    return Struct("on_tokens", before, after, tokens, left, _on_words(module, strategy, call, tokens, left))


def _on_words(module: Module, strategy: str, call: Term, before: Term, after: Term) -> Term:
    goal = _parse(module, strategy, call, before, after)
    return Struct("within_input", before, goal) if module.has_spans else goal


def _parse(module: Module, strategy: str, call: Term, before: Term, after: Term) -> Term:
    solution, top_down = Struct("solution", call, before, after), module.top_down
    if module.is_bottom_up(nonterminal_key(call)):
        check = input_check(nonterminal_key(call), before, strategy)
        return chain(",", [Struct("read_ahead", before), check, solution])
    assert top_down is not None
    return solution if top_down.reaches_table(nonterminal_key(call)) else top_down.plain(call, before, after)


class _HostCode(Code):
    """Goals are the program's own: they run in its module, unchecked. Only our libraries bring helper predicates."""

    def __init__(self, grammar: Grammar, host: str) -> None:
        super().__init__(replace(grammar, dynamic=set()), trust=True, located=False)
        self._host, self._is_in_helpers = host, False

    def goal(self, goal: Term, place: Place | None = None) -> Term:
        return super().goal(goal) if self._is_in_helpers else map_leaves(goal, self._leaf)

    def _leaf(self, goal: Term) -> Term:
        is_library = is_callable(goal) and predicate_key(goal) in self._grammar.clauses
        return super().goal(goal) if is_library else Struct(":", self._host, goal)

    def body(self, body: Term, *trees_and_lists: Term) -> Term:
        first, last, before, after = trees_and_lists
        is_closure = type(body) is Struct and body.name == "call"
        goal = extended(body, before, after) if is_closure else Struct("call_dcg", body, before, after)
        # No tree is ever asked of a block.
        return Struct(",", Struct(":", self._host, goal), Struct("=", first, last))

    def _asking_input(self, head: Term, body: Term) -> Term:
        """A program may call a block at each token, so its input is only indexed for the sake of span//1."""
        return body

    def write_helpers(self, listing: Listing) -> None:
        self._is_in_helpers = True
        super().write_helpers(listing)
        self._is_in_helpers = False


def _restored(rule: Rule, grammar: Grammar, module: str) -> Rule:
    if rule.key == _QUALIFIED:
        raise grammar.error(rule.place, "a rule in a grammar cannot be for another module")
    head, pushback = _with_modules(rule.head), tuple(map(_with_modules, rule.pushback))
    return replace(rule, head=head, body=_restored_body(rule.body, module), pushback=pushback)


def _restored_body(body: Body, module: str) -> Body:
    return tuple(_restored_item(item, module) for item in body)


def _restored_item(item: Item, module: str) -> Item:
    if isinstance(item, Control):
        return replace(item, bodies=tuple(_restored_body(body, module) for body in item.bodies))
    if isinstance(item, Clausal):
        return Clausal(Struct(item.term.name, *map(_with_modules, item.term.args)))
    is_qualified = type(item) is Call and key_of(item.term) == _QUALIFIED
    term = _with_modules(item.term)
    if any(type(part) is Struct and part.name == SPAN_SINCE for part in subterms(term)):
        term = _with_runtime_spans(term, module)
    return (Dynamic if is_qualified else type(item))(term)


def _with_runtime_spans(term: Term, module: str) -> Term:
    """A body that is an argument runs in the program, so its spans name the predicate of the block's module."""
    if type(term) is not Struct:
        return term
    if term.name == SPAN_SINCE:
        return Struct(":", module, Struct("span_since", *term.args))
    return Struct(term.name, *(_with_runtime_spans(arg, module) for arg in term.args))


def _with_modules(term: Term) -> Term:
    return from_postfix((":", 2) if part == _QUALIFIED else part for part in postfix(term))
