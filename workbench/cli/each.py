"""hornbeam parse --each"""

import io
import json
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from hornbeam.api.errors import ParseError
from hornbeam.api.parser import Parser
from hornbeam.api.records import as_json, error_record
from hornbeam.cli.inputs import input_encoding
from hornbeam.cli.output import Exit, complain, print_json
from hornbeam.cli.results import printable
from hornbeam.cli.view import View
from hornbeam.dsl.disk.decoding import unreadable
from hornbeam.engine.native.verdicts import NoVerdict, Status
from hornbeam.engine.run.answer import Answer
from hornbeam.render.text import draw


class _FlushingFile(io.FileIO):
    """Before it waits for input, it sends on the answers so far. A flush for each answer would be slow."""

    def read(self, size: int | None = -1, /) -> bytes:
        sys.stdout.flush()
        return super().read(size)


def print_each(parser: Parser, paths: Sequence[str], view: View) -> Exit:
    """Print a line for each record. A fault that is not skipped ends its file, and the next file follows."""
    return max(_print_file(parser, path, view) for path in paths)


def _print_file(parser: Parser, path: str, view: View) -> Exit:
    try:
        file = _FlushingFile(0 if path == "-" else path, closefd=path != "-")
    except OSError as error:
        raise unreadable(path, error) from None
    name = "<stdin>" if path == "-" else path
    with file:
        try:
            return _print_answers(parser.read_each(file, input_encoding(), recover=view.recover), name, view)
        except (ParseError, NoVerdict) as fault:
            status = fault.status if isinstance(fault, NoVerdict) else Status.REJECTED
            if view.is_json:
                place = {key: getattr(fault, key, None) for key in ("line", "column", "offset")}
                print_json({"status": str(status), "message": str(fault), "file": name} | place)
            else:
                sys.stdout.flush()
                complain(str(fault) if isinstance(fault, ParseError) else f"{status}: {fault}")
            return Exit.FAILURE if status is Status.REJECTED else Exit.NO_VERDICT


def _print_answers(answers: Iterator[Answer], name: str, view: View) -> Exit:
    status = Exit.SUCCESS
    start, is_ascii = 0, (sys.stdout.encoding or "").lower() != "utf-8"
    for answer in answers:
        if view.is_json:
            print(json.dumps(_row(answer, name, start, view), ensure_ascii=is_ascii, default=str))
        else:
            for error in answer.errors:
                sys.stdout.flush()
                complain(str(error))
            print(answer)
            if view.all_trees:
                print(printable(draw(answer.tree(), view.width)), end="\n\n")
        start = answer.end
        if answer.errors:
            status = Exit.FAILURE
    return status


def _row(answer: Answer, name: str, start: int, view: View) -> dict[str, Any]:
    location = answer.locate(start, answer.end)
    return {
        "status": str(Status.PARSED),
        "file": name,
        "line": location.line,
        "column": location.column,
        "offset": start,
        "errors": list(map(error_record, answer.errors)),
        "ends": [answer.end],
        "trees": [str(answer.tree())] if view.all_trees else None,
        "answers": [str(answer)],
        "values": [as_json(answer.value)],
    }
