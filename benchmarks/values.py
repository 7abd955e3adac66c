"""From a megabyte of JSON to Python values, beside lark's LALR parser and pe's machine parser.

The peers build dicts and lists as they parse. All run with the garbage collector off, as Hornbeam pauses it. Each
time is the best of five, and each result must equal that of json.loads.
Then one character is damaged, in a hundred places.
"""

import argparse
import gc
import json
import sys
from pathlib import Path
from random import Random

from harness import Timing, clocked, isolated, report, require
from text.texts import TEXTS

import hornbeam
from hornbeam.api.wording import duration

TEXT = TEXTS["json_cuts"](1_000_000, 1)
CONSTANTS = {"true": True, "false": False, "null": None}
MIN_RATIO_FOR_ABNF = 2
MIN_RATIO, MAX_SECONDS_FOR_ERROR, DAMAGED_PLACES = 7, 1.0, 100

LARK = r"""
?value: "{" (pair ("," pair)*)? "}" -> object
      | "[" (value ("," value)*)? "]" -> array
      | string
      | SIGNED_NUMBER -> number
      | "true" -> true | "false" -> false | "null" -> null
pair: string ":" value
string: ESCAPED_STRING
%import common (ESCAPED_STRING, SIGNED_NUMBER, WS)
%ignore WS
"""
PEG = r"""
Start    <- Space Value Space !.
Value    <- Object / Array / String / Number / Constant
Object   <- '{' Space (Pair (',' Space Pair)*)? '}'
Pair     <- String Space ':' Space Value Space
Array    <- '[' Space (Value Space (',' Space Value Space)*)? ']'
String   <- '"' ~(!["\\] . / '\\' .)* '"'
Number   <- ~('-'? [0-9]+ ('.' [0-9]+)? ([eE] [-+]? [0-9]+)?)
Constant <- ~('true' / 'false' / 'null')
Space    <- [ \t\n\r]*
"""


def unescaped(text):
    return json.loads(f'"{text}"') if "\\" in text else text


def number(text):
    return int(text) if text.lstrip("-").isdigit() else float(text)


def with_lark():
    from lark import Lark, Transformer, v_args

    @v_args(inline=True)
    class Values(Transformer):
        object = staticmethod(lambda *pairs: dict(pairs))
        array = staticmethod(lambda *values: list(values))
        pair = staticmethod(lambda key, value: (key, value))
        string = staticmethod(lambda token: unescaped(token[1:-1]))
        number = staticmethod(number)
        true, false, null = (staticmethod(lambda value=value: value) for value in CONSTANTS.values())

    return Lark(LARK, start="value", parser="lalr", lexer="basic", transformer=Values()).parse


def with_pe():
    import pe
    from pe.actions import Call, Pack

    actions = {"Object": Pack(dict), "Pair": Pack(tuple), "Array": Pack(list)}
    actions |= {"String": Call(unescaped), "Number": Call(number), "Constant": Call(CONSTANTS.get)}
    parser = pe.compile(PEG, actions=actions, parser="machine", ignore=None)
    return lambda text: parser.match(text).value()


def json_parser():
    grammar = hornbeam.load(Path(__file__).parent / "text/json_cuts.dcg")
    return hornbeam.Parser(grammar, start="document(V)", tokens="codes")


def with_transform():
    parser, functions = json_parser(), {f"{name}/0": (lambda v=v: v) for name, v in CONSTANTS.items()}
    functions |= {"document/1": lambda v: v, "array/1": list, "object/1": dict, "-/2": lambda *pair: pair}
    return lambda text: parser.read(text).transform(functions | {"string/1": str})


def with_value():
    parser = json_parser()
    return lambda text: parser.read(text).value


def with_abnf():
    parser = hornbeam.Parser(hornbeam.load(Path(__file__).parent / "text/json.abnf"))
    functions = {name: (lambda node, v=v: v) for name, v in CONSTANTS.items()} | {
        "JSON-text": lambda node, value: value,
        "object": lambda node, *members: dict(members),
        "member": lambda node, key, value: (key, value),
        "array": lambda node, *values: list(values),
        "string": lambda node: unescaped(node.text[1:-1]),
        "number": lambda node: number(node.text),
    }
    return lambda text: parser.read(text).tree().transform(functions)


def plain(value):
    """What json.loads gives, from the terms of json_cuts.dcg."""
    match value:
        case hornbeam.Term("object", [pairs]):
            return {pair.args[0]: plain(pair.args[1]) for pair in pairs}
        case hornbeam.Term("array", [values]):
            return list(map(plain, values))
        case hornbeam.Term("string", [text]):
            return text
    return CONSTANTS.get(value, value)


def timed(prepare):
    read, preparation = clocked(prepare)
    gc.disable()
    seconds = min(clocked(read, TEXT)[1] for _ in range(5))
    value = plain(read(TEXT).args[0]) if prepare is with_value else read(TEXT)
    require(value == json.loads(TEXT), f"{prepare.__name__} differs from json.loads")
    return Timing(seconds, preparation)


def slowest_error():
    """Each text has a new Parser, so the time includes compiling the rules with their probes."""
    rng, times = Random(1), []
    while len(times) < DAMAGED_PLACES:
        at = rng.randrange(len(TEXT))
        damaged = TEXT[:at] + rng.choice('#"]{,') + TEXT[at + 1 :]
        try:
            json.loads(damaged)
        except json.JSONDecodeError as wanted:
            error, seconds = clocked(error_in, json_parser(), damaged)
            # The grammar takes some texts that JSON does not, such as a line end in a string.
            if error is not None:
                lines = damaged.split("\n")[: error.line - 1]
                offset = sum(map(len, lines)) + len(lines) + error.column - 1
                require(at <= offset < wanted.pos + 1000, f"damage at {at} is reported at {offset}")
                times.append(seconds)
    return Timing(max(times), 0)


def error_in(parser, text):
    try:
        parser.read(text)
    except hornbeam.ParseError as error:
        return error
    return None


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    ways = {
        "lark": with_lark,
        "pe": with_pe,
        "read().value": with_value,
        "read().transform()": with_transform,
        "ABNF, tree().transform()": with_abnf,
    }
    timings = {name: isolated(timed, prepare) for name, prepare in ways.items()}
    ratio = max(MIN_RATIO, timings["lark"].seconds / timings["pe"].seconds)
    targets = {
        "read().value": (round(ratio, 1), float("inf")),
        "ABNF, tree().transform()": (MIN_RATIO_FOR_ABNF, float("inf")),
    }
    met = report("A megabyte of JSON", timings, "lark", targets)
    seconds = isolated(slowest_error).seconds
    print(f"The slowest of {DAMAGED_PLACES} errors is placed in {duration(seconds)}.")
    return 0 if met and seconds <= MAX_SECONDS_FOR_ERROR else 1


if __name__ == "__main__":
    sys.exit(main())
