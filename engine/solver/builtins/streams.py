"""Input streams on a text. They last for one run. Any other stream is left to SWI-Prolog."""

import re
from collections.abc import Callable

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.records import record
from hornbeam.dsl.model.terms import NIL, String, Term, Var
from hornbeam.engine.solver.builtins.arguments import Result, Table, as_codes, is_char, is_code, text_if_any
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import NeedsProlog, syntax_error
from hornbeam.engine.solver.builtins.reading import read_with_options

_SYMBOL = r"[-+*/\\^<>=~:.?@#&$]"
_ESCAPE = r"\\(?:x[0-9a-fA-F]++\\?|[0-7]++\\?|.)"
_QUOTED = "|".join(rf"{quote}(?:[^{quote}\\]|{_ESCAPE})*+{quote}" for quote in "'\"`")
# The tokens of Prolog text, as far as they decide where a term ends.
_TOKEN = re.compile(
    rf"(?P<layout>\s+|%[^\n]*|/\*.*?\*/)|(?P<stop>\.(?=\s|%|\Z))|0'(?:{_ESCAPE}|''|.)|\d+'\w+|\w+|{_QUOTED}"
    rf"|(?P<unclosed>['\"`]|/\*)|{_SYMBOL}+|.",
    re.DOTALL,
)


@record()
class TextStream:
    text: str
    position: int = 0

    def take(self, end: int) -> str:
        taken = self.text[self.position : end]
        self.position += len(taken)
        return taken


def _open(context: Context, text: Term, stream: Term) -> Result:
    if type(stream) is not Var or (content := text_if_any(text)) is None:
        raise NeedsProlog("open_string/2")
    name = f"<stream>({len(context.streams):#x})"
    context.streams[name] = TextStream(content)
    return None, name


def _stream(context: Context, name: Term) -> TextStream:
    stream: TextStream | None = context.streams.get(name) if type(name) is str else None
    if stream is None:
        raise NeedsProlog("a stream that is not open on a text")
    return stream


def _close(context: Context, name: Term) -> bool:
    _stream(context, name)
    context.streams[str(name)] = None
    return True


def _read_term(context: Context, name: Term, _: Term, options: Term = NIL) -> tuple[Term | None, ...]:
    stream, is_empty = _stream(context, name), True
    for token in timed(_TOKEN.finditer(stream.text, stream.position)):
        if token.lastgroup == "stop":
            text = stream.take(token.end())[:-1]
            if is_empty:
                raise syntax_error("end_of_clause")
            return None, *read_with_options(context, text, options)
        is_empty &= token.lastgroup == "layout"
        if token.lastgroup == "unclosed":
            # The reader words the error.
            return None, *read_with_options(context, stream.take(len(stream.text)), options)
    stream.take(len(stream.text))
    if not is_empty:
        raise syntax_error("end_of_file")
    return None, *read_with_options(context, "", options)


def _character(as_code: bool, advances: bool) -> Callable[[Context, Term, Term], Result]:
    def read(context: Context, name: Term, given: Term) -> Result:
        stream, end = _stream(context, name), -1 if as_code else "end_of_file"
        if type(given) is not Var and given != end and not (is_code(given) if as_code else is_char(given)):
            raise NeedsProlog("reading into what is no character")
        char = stream.text[stream.position : stream.position + 1]
        stream.position += advances
        return None, end if not char else ord(char) if as_code else char

    return read


def _line(make: Callable[[str], Term]) -> Callable[[Context, Term, Term], Result]:
    def read(context: Context, name: Term, _: Term) -> Result:
        stream = _stream(context, name)
        line = stream.take(stream.text.find("\n", stream.position) + 1 or len(stream.text))
        if not line:
            return None, "end_of_file"
        return None, make(line[:-1].removesuffix("\r") if line.endswith("\n") else line)

    return read


def _is_at_end(context: Context, name: Term) -> bool:
    stream = _stream(context, name)
    return stream.position >= len(stream.text)


WITH_CONTEXT: Table = {
    ("open_string", 2): _open,
    ("close", 1): _close,
    ("read_term", 3): _read_term,
    ("read", 2): lambda context, name, term: _read_term(context, name, term)[:2],
    ("get_char", 2): _character(as_code=False, advances=True),
    ("get_code", 2): _character(as_code=True, advances=True),
    ("peek_char", 2): _character(as_code=False, advances=False),
    ("peek_code", 2): _character(as_code=True, advances=False),
    ("read_line_to_codes", 2): _line(as_codes),
    ("read_line_to_string", 2): _line(lambda line: String(line.strip("\r"))),
    ("at_end_of_stream", 1): _is_at_end,
}
