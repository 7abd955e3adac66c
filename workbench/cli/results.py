"""A result, in words and drawings."""

import shutil
import sys
from typing import Any

from hornbeam.api.records import first_few, is_long_file, logprob
from hornbeam.api.wording import duration, outcome, plural
from hornbeam.engine.reading.ambiguity import Phrase, Readings
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.result import Result
from hornbeam.render.text import draw

_MAX_WORDS = 8
# Of a file. A longer one gets no trees, and only the beginning of each answer.
_MAX_TOKENS_IN_FULL, _MAX_ANSWER_LENGTH = 300, 1000
_PLAIN_LINES = str.maketrans("─│┌┐┬┴┼├└", "-|+++++++")


def printable(text: str) -> str:
    """With the lines of trees in ASCII, if standard output can take no others."""
    return text if "─".encode(sys.stdout.encoding or "ascii", "ignore") else text.translate(_PLAIN_LINES)


def terminal_width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def _heading(sentence: str, result: Result) -> list[str]:
    if result.errors:
        count = plural(len(result.errors), "error")
        return [*map(str, result.errors), "", sentence, f"{count}; the rest is parsed"]
    return [sentence, f"{outcome(result)} in {duration(result.work.seconds)}", *_categories(result)]


def _categories(result: Result) -> list[str]:
    return [
        f"'{result.tokens[at]}' (word {at + 1}) is read as {' or '.join(names)}"
        for at, names in result.categories().items()
    ]


def describe(
    sentence: str,
    result: Result,
    limit: int,
    width: int = 100,
    arguments: bool = False,
    all_trees: bool = False,
) -> str:
    if not result:
        is_placed = result.file is not None and (result.message or "").startswith(f"{result.file}:")
        return str(result.message) if is_placed else f"{sentence}\n{outcome(result)}"
    lines = _heading(sentence, result)
    is_brief = not all_trees and is_long_file(result, _MAX_TOKENS_IN_FULL)
    trees, trouble = first_few(result.trees(arguments=arguments), 0 if is_brief else limit)
    for tree in trees:
        lines += ["", draw(tree, width)]
    if trees and len(trees) < (result.count or 0):
        lines += ["", f"These are the first {len(trees)}; --limit N shows more."]
    answers, more_trouble = first_few(result.answers(), limit + 1 if limit else 0)
    # A start symbol without arguments is its own only answer.
    if any(answer.has_arguments or answer.end < len(result.input) for answer in answers):
        lines += ["", "Answers:", *(f"  {_answer(a, len(result.input), is_brief)}" for a in answers[:limit])]
        if len(answers) > limit:
            lines.append("  ...")
    if is_brief and limit:
        lines += ["", "This is a long file: --trees shows all, and --format json gives the values."]
    if trouble or more_trouble:
        lines.append(f"Not all is shown: {trouble or more_trouble}")
    return "\n".join(lines)


def _answer(answer: Answer, length: int, is_brief: bool) -> str:
    text = str(answer)
    if is_brief and len(text) > _MAX_ANSWER_LENGTH:
        text = f"{text[:_MAX_ANSWER_LENGTH]} ..."
    return text if answer.end >= length else f"{text}    (over {answer.end:,} of {plural(length, 'token')})"


def describe_best(sentence: str, result: Result, k: int, width: int, arguments: bool) -> str:
    lines = [sentence]
    if not result.is_count_deferred and result.count is not None and (total := logprob(result)) is not None:
        lines.append(f"{plural(result.count, 'parse')}, with log probability {total:.6g} in all")
    for rank, tree in enumerate(result.best(k, arguments=arguments), 1):
        lines += ["", f"{rank}. log probability {tree.logprob:.6g}", draw(tree, width)]
    return "\n".join(lines)


def describe_differences(sentence: str, result: Result, limit: int, chars: bool) -> str:
    lines, readings = _heading(sentence, result), Readings(result.forest())
    forks, plan = readings.forks(), readings.forest.rules.plan

    def shown(phrase: Phrase) -> str:
        words = words_of(result.tokens, phrase.start, phrase.end, chars)
        return f"[{phrase.label} {words}]".replace(" ]", "]") if phrase.label else words

    for fork in forks[:limit]:
        lines += ["", shown(fork.phrase)]
        for rule, daughters, count in fork.ways:
            place = f"{plan.rule_at(rule).place}, " if rule >= 0 else ""
            lines.append(
                f"  = {' '.join(map(shown, daughters)) or 'ε'}    ({place}in {plural(count, 'parse')})"
            )
    if len(forks) > limit:
        lines += ["", f"These are the first {limit} of {len(forks):,} places; --limit N shows more."]
    if not forks and readings.count > 1:
        lines.append("The trees are all alike: a goal has several solutions.")
    return "\n".join(lines)


def words_of(tokens: list[Any], start: int, end: int, chars: bool) -> str:
    words, half = list(map(str, tokens[start:end])), _MAX_WORDS * (2 if chars else 1) // 2
    return ("" if chars else " ").join(
        [*words[:half], "...", *words[-half:]] if len(words) > 2 * half + 1 else words
    )
