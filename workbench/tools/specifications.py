"""A specification's grammar as a DCG that a Prolog programmer can read, and that SWI-Prolog loads as it is."""

import os
import re
from collections import Counter
from itertools import groupby
from textwrap import wrap

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.builtins import PROTECTED
from hornbeam.dsl.model.character_sets import CharacterSet, tested_by
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Item, Rule, Word
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import Var, key_of
from hornbeam.dsl.model.token_layer import TokenLayer
from hornbeam.dsl.notations.start import start_term

_WIDTH = 100
# With two more arguments, these clash with SWI-Prolog or mean something else in a rule, as do the PROTECTED names.
_RESERVED = re.compile(
    r"call_dcg|subsumes_term|(current_)?char_conversion|(get|put|peek)_(char|code|byte)"
    r"|(read|write)_term|write_canonical|stream_property|set_stream_position|unify_with_occurs_check|any_order"
    r"|(set|current)_prolog_flag|(term|goal)_expansion|message_queue_\w+|thread_\w+|mutex_\w+|with_mutex"
    r"|predicate_property|name"
)


def as_dcg(grammar: Grammar) -> str:
    names = _prolog_names(grammar)
    plan = Plan(grammar, start_term(grammar, None), any_start=True)
    file = re.sub(r"[^\w. -]", "_", os.path.basename(grammar.file))
    lines = [f"% From {file}. It reads character codes.", ""]
    if layer := grammar.token_layer:
        lines = [
            f"% From {file}. It needs Hornbeam for its token layer.",
            "",
            *_directives(grammar, layer, names),
            "",
        ]
    elif recursive := [
        f"{names[key[0]]}//0" for key in grammar.rules_for if key in plan.backbone.left_recursive
    ]:
        lines += [*wrap(f":- table {', '.join(recursive)}.", _WIDTH, subsequent_indent=" " * 9), ""]
    for rules in grammar.rules_for.values():
        lines += [*(_RuleWriter(names, layer).text(rule) for rule in rules), ""]
    lines += (f"{names[name]} --> {{fail}}.  % not defined" for name, _ in grammar.report.undefined)
    return "\n".join(lines).rstrip() + "\n"


def _directives(grammar: Grammar, layer: TokenLayer, names: dict[str, str]) -> list[str]:
    if layer.takes_longest:
        problem = "a token rule here is not regular, and in a DCG it would not take its longest match"
        raise grammar.error(layer.place, problem)
    tokens, layout = (
        ", ".join(f"{names[key[0]]}//0" for key in keys) for keys in (layer.tokens, layer.layout)
    )
    options = ", [ignore_case(true)]" if layer.ignore_case else ""
    texts = f":- tokens([{tokens}]{options}).", f":- layout([{layout}])."
    return [line for text in texts for line in wrap(text, _WIDTH, subsequent_indent=" " * 11)]


def _prolog_names(grammar: Grammar) -> dict[str, str]:
    """Atoms that need no quotes. A repetition is named after what it repeats, or else after the rule before it."""
    names: dict[str, str] = {}
    uses, owner = Counter[str](), ""
    for name, _ in (*grammar.rules_for, *grammar.report.undefined):
        if (name, 0) not in grammar.labels:
            stem = owner = _snake_case(name)
        elif simple := re.fullmatch(r"([0-9]*)(\*?)([0-9]*)([^\W\d][\w -]*)", name):
            least, star, most, item = simple.groups()
            stem = _snake_case(item) + (f"_up_to_{most}" if most else "_list" if star else f"_times_{least}")
        else:
            stem = f"{owner}_items"
        is_taken = (stem, 2) in PROTECTED or _RESERVED.fullmatch(stem) or stem in STANDARD
        candidate = f"{stem}_rule" if is_taken else stem
        while uses[candidate]:
            uses[stem] += 1
            candidate = f"{stem}_{uses[stem]}"
        uses[candidate] += 1
        names[name] = candidate
    return names


def _snake_case(name: str) -> str:
    text = re.sub(r"[^a-z0-9]+", "_", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", name).lower()).strip("_")
    return text if text[:1].isalpha() else f"rule_{text}".rstrip("_")


class _RuleWriter:
    """For one rule, whose variables it numbers."""

    def __init__(self, names: dict[str, str], layer: TokenLayer | None) -> None:
        self._names, self._layer, self._variables = names, layer, 0

    def text(self, rule: Rule) -> str:
        head, parts = self._names[rule.key[0]], self._parts(rule.body)
        line = f"{head} --> {', '.join(parts)}."
        return line if len(line) <= _WIDTH else f"{head} -->\n    " + ",\n    ".join(parts) + "."

    def _parts(self, body: Body) -> list[str]:
        # A set is written whole when its goal comes.
        items = [item for item in body if type(item) is not Word or type(item.term) is not Var]
        parts: list[str] = []
        for is_text, group in groupby(items, lambda item: type(item) is Word and type(item.term) is int):
            run = list(group)
            codes = [item.term for item in run if type(item) is Word and type(item.term) is int]
            parts += [_string(codes)] if is_text else map(self._item, run)
        return parts or ["[]"]

    def _item(self, item: Item) -> str:
        if type(item) is Word:
            key = self._layer and self._layer.rule_of(item.term)
            return self._names[key[0]] if key else _string(list(map(ord, str(item.term))))
        if type(item) is Control and item.name == "!":
            return "!"
        if type(item) is Control:
            return f"({' | '.join(', '.join(self._parts(body)) for body in item.bodies)})"
        assert isinstance(item, Call | Goal)
        return self._names[key_of(item.term)[0]] if type(item) is Call else self._set(tested_by(item.term))

    def _set(self, members: CharacterSet) -> str:
        if all(first == last for first, last in members):
            return f"({' | '.join(_string([code]) for code, _ in members)})" if members else "{fail}"
        self._variables += 1
        name = f"C{self._variables}" if self._variables > 1 else "C"
        tests = (
            f"{name} = {_code(first)}" if first == last else f"between({_code(first)}, {_code(last)}, {name})"
            for first, last in members
        )
        return f"[{name}], {{{' ; '.join(tests)}}}"


def _string(codes: list[int]) -> str:
    if not all(32 <= code < 127 or chr(code) in "\t\n\r" for code in codes):
        return f"[{', '.join(map(_code, codes))}]"
    return '"' + "".join(map(chr, codes)).encode("unicode_escape").decode().replace('"', '\\"') + '"'


def _code(code: int) -> str:
    return f"0'{chr(code)}" if 32 < code < 127 and chr(code) not in "'\\\"`%" else f"0x{code:02X}"
