"""The arguments and options that mean the same in every command, as decorators.

An option that only goes on to `Parser` has the name of its keyword there. A command need not name it:
it collects such options in `**parser_options`.
"""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from hornbeam.api.registry import STRATEGIES, check_name
from hornbeam.dsl.analysis.token_kinds import CHARACTER_KINDS, TOKEN_KINDS
from hornbeam.dsl.disk.decoding import check_encoding

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

TABLE_KINDS = click.Choice(["lr0", "slr", "lalr", "clr"])
_STRATEGY_NAMES = ", ".join(STRATEGIES)


def _together(*decorators: Decorator) -> Decorator:
    """One decorator for several, which --help lists in this order."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _check_strategy(ctx: click.Context, param: click.Parameter, value: Any) -> Any:
    """Unlike click.Choice, this suggests the nearest name."""
    try:
        return tuple(map(check_name, value)) if param.multiple else check_name(value)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _check_number(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    """click.FloatRange lets nan through."""
    if value is not None and math.isnan(value):
        raise click.BadParameter("nan is not a number")
    return value


def _check_timeout(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    seconds = _check_number(ctx, param, value)
    if seconds is not None and seconds <= 0:
        raise click.BadParameter("a time limit must be more than 0")
    return seconds


def _keep(ctx: click.Context, param: click.Parameter, value: Any) -> None:
    """For an option that says how files are read. inputs.py finds it in the context, so no command need pass it on."""
    ctx.meta[str(param.name)] = value


def _keep_encoding(ctx: click.Context, param: click.Parameter, value: str | None) -> None:
    try:
        _keep(ctx, param, check_encoding(value))
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _keep_names(ctx: click.Context, param: click.Parameter, value: tuple[str, ...]) -> None:
    _keep(ctx, param, [name.strip() for names in value for name in names.split(",") if name.strip()])


def _rule_names(flag: str, help: str) -> Decorator:
    return click.option(
        flag, multiple=True, metavar="NAMES", callback=_keep_names, expose_value=False, help=help
    )


def _encoding(flag: str, help: str) -> Decorator:
    return click.option(flag, metavar="CODEC", callback=_keep_encoding, expose_value=False, help=help)


def _with_chars_implied(command: Callable[..., None]) -> Callable[..., None]:
    """So `chars` tells a command whether its tokens are characters, however the user has said that."""

    @wraps(command)
    def run(*given: Any, chars: bool, tokens: str | None, **others: Any) -> None:
        if chars and tokens not in (None, *CHARACTER_KINDS):
            raise click.UsageError(f"--chars asks for characters, and --tokens for {tokens}; leave one out")
        command(*given, chars=chars or tokens in CHARACTER_KINDS, tokens=tokens, **others)

    return run


# What is read.

grammar = _together(
    click.argument("grammar"),
    _encoding("--grammar-encoding", "Of the grammar, such as gbk or cp1251."),
    click.option(
        "--library",
        multiple=True,
        metavar="DIR",
        callback=_keep,
        expose_value=False,
        help="Repeatable: a folder in which to look for library(...).",
    ),
    _rule_names("--token-rules", "In ABNF or EBNF: the rules that are tokens, as in A,B; or capitals."),
    _rule_names("--layout", "In ABNF or EBNF: the rules to skip between tokens."),
)
encoding = _encoding("--encoding", "Of the input files, such as gbk or cp1251.")
corpus = _together(click.argument("paths", nargs=-1, required=True, metavar="PATH..."), encoding)
files = click.option(
    "--file", "files", multiple=True, metavar="PATH", help="A whole file as one input; - for standard input."
)
partial = click.option("--partial", is_flag=True, help="Input may be left over, as with phrase/3.")
sentences = _together(
    click.argument("sentences", nargs=-1, metavar="[SENTENCE]..."),
    click.option(
        "-i", "--input", "input_file", metavar="FILE", help="One sentence a line; - for standard input."
    ),
    encoding,
)
tags = click.option("--tags", is_flag=True, help="The gold tags are the terminals.")
chunks = click.option("--chunks", is_flag=True, help="Base noun phrases, from CoNLL files or a treebank.")

# Keywords of Parser.

strategy = click.option(
    "-s",
    "--strategy",
    default="auto",
    show_default=True,
    metavar="NAME",
    callback=_check_strategy,
    help=f"One of {_STRATEGY_NAMES}.",
)
start = click.option("--start", metavar="TERM", help="The start term, such as 'np(sg,T)'.")
# Which language the grammar stands for. Every command that parses or generates sentences takes these.
language = _together(
    start,
    click.option("--chars", is_flag=True, help="Parse characters, not words."),
    click.option(
        "--tokens", type=click.Choice(TOKEN_KINDS), help="The kind of token that the grammar takes."
    ),
    _with_chars_implied,
)
tokenising = _together(
    click.option("--ignore-case", is_flag=True, help="Match words whatever their case."),
    click.option("--split-punctuation", is_flag=True, help="Take it as words of its own."),
)
table = click.option(
    "--table",
    "--kind",
    type=TABLE_KINDS,
    default="slr",
    show_default=True,
    help="For the strategies that use an LR table.",
)
pruning = _together(
    click.option(
        "--beam",
        type=click.FloatRange(min=0.001),
        metavar="NATS",
        callback=_check_number,
        help="Drop phrases this far below the best of their span.",
    ),
    click.option(
        "--order",
        type=click.Choice(["probability", "frequency"]),
        default="probability",
        show_default=True,
        help="For best-first: how reductions are ordered.",
    ),
    click.option(
        "--max-reductions",
        "--most-reductions",
        type=click.IntRange(min=1),
        default=20,
        show_default=True,
        metavar="N",
        help="For best-first: the most in a cell.",
    ),
)
trust = click.option(
    "--trust", is_flag=True, help="Let the grammar's goals use files, processes and the network."
)


def timeout(default: float | None = None) -> Decorator:
    return click.option(
        "--timeout",
        type=float,
        default=default,
        show_default=True,
        metavar="SECONDS",
        callback=_check_timeout,
        help="For each sentence.",
    )


# How the work is done.

strategies = click.option(
    "-s",
    "--strategy",
    "strategies",
    multiple=True,
    metavar="NAME",
    callback=_check_strategy,
    help=f"Repeatable: {_STRATEGY_NAMES}.",
)
first = click.option("--first", is_flag=True, help="Stop at the first parse.")
jobs = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 1024),
    default=1,
    show_default=True,
    metavar="N",
    help="Use N processor cores.",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."
)

# What is written.

output = click.option("-o", "--output", metavar="FILE", help="Where to write it.")
html = click.option("--html", metavar="FILE", help="Also write a page that works offline.")
output_format = click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="json gives one object a line.",
)


def limit(default: int | None = 10, help: str = "The most trees and answers to show.") -> Decorator:
    return click.option(
        "--limit", type=click.IntRange(min=0), default=default, show_default=True, metavar="N", help=help
    )
