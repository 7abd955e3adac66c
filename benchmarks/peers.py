"""`auto` beside other general parsers: on two large ambiguous grammars, and on a long text of JSON."""

import json
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Timing, arguments, clocked, isolated, process, report, require, suite, time_hornbeam
from large_grammars import nltk_parser, time_nltk
from prolog_strategies import RECOGNISE, as_plain_dcg, tabled_over_positions, time_swipl

import hornbeam
from hornbeam.dsl.model.grammar import Word

TARGET = 1000
SLICES = 9
JSON = """
value -> '{' members '}' | '{' '}' | '[' items ']' | '[' ']' | 'string' | 'number' | 'true' | 'null'
pair -> 'string' ':' value
"""
LEFT = JSON + "members -> members ',' pair | pair\nitems -> items ',' value | value"
# For Prolog, which loops on the other.
RIGHT = (
    JSON
    + "members -> pair pairs\npairs -> ',' pair pairs |\nitems -> value values\nvalues -> ',' value values |"
)
JSON_TOKENS = 200_000


def productive(grammar):
    """By nonterminal, the bodies as names, with the numbers of the words. The peers refuse undefined symbols."""
    rules, size = grammar.rules, 0
    while size != (size := len(rules)):
        heads = {rule.head for rule in rules}
        rules = [
            rule for rule in rules if all(type(item) is Word or item.term in heads for item in rule.body)
        ]
    names = {
        name: f"n{at}"
        for at, name in enumerate(dict.fromkeys([grammar.start, *(rule.head for rule in rules)]))
    }
    words = {word: f"T{at}" for at, word in enumerate(sorted(grammar.terminals))}
    bodies = {name: [] for name in names.values()}
    for rule in rules:
        bodies[names[rule.head]].append(
            " ".join((words if type(i) is Word else names)[i.term] for i in rule.body)
        )
    return bodies, words


def time_lark(path, cases, algorithm):
    """Its tokens are made beforehand. Earley builds a forest, and LALR a tree. It raises if it has no parse."""
    import lark

    class Given(lark.lexer.Lexer):
        def __init__(self, _):
            pass

        def lex(self, tokens):
            return iter(tokens)

    bodies, words = productive(hornbeam.load(path))
    text = (
        "".join(f"{name}: {' | '.join(found)}\n" for name, found in bodies.items())
        + f"%declare {' '.join(words.values())}"
    )
    options = {"ambiguity": "forest"} if algorithm == "earley" else {}
    parser, preparation = clocked(lark.Lark, text, start="n0", parser=algorithm, lexer=Given, **options)
    inputs = [[lark.Token(words[word], word) for word in tokens] for tokens, count in cases if count]
    parses = [clocked(parser.parse, tokens) for tokens in inputs]
    if algorithm == "lalr":
        leaves = [_leaves(tree) for tree, _ in parses]
        require(leaves == inputs, "lark's trees are not those of the texts")
    return Timing(sum(seconds for _, seconds in parses), preparation)


def _leaves(tree):
    """lark's own methods for this recurse, and a long list is a deep tree."""
    found, todo = [], [tree]
    while todo:
        node = todo.pop()
        if isinstance(node, str):
            found.append(node)
        else:
            todo += node.children[::-1]
    return found


def time_parglare(path, cases, kind):
    """It has no way to take tokens, so it reads their names."""
    import parglare

    bodies, words = productive(hornbeam.load(path))
    text = "".join(f"{name}: {' | '.join(found)};\n" for name, found in bodies.items()) + "terminals\n"
    grammar = parglare.Grammar.from_string(text + "".join(f'{name}: "{name}_";\n' for name in words.values()))
    parser, preparation = clocked(getattr(parglare, kind), grammar)
    inputs = [" ".join(f"{words[word]}_" for word in tokens) for tokens, count in cases if count]
    return Timing(sum(clocked(parser.parse, text)[1] for text in inputs), preparation)


def time_marpa(path, cases):
    with tempfile.NamedTemporaryFile("w", encoding="latin-1") as sentences:
        print(
            *(f"{count} : {' '.join(words)}" for words, count in cases), sep="\n", file=sentences, flush=True
        )
        done = subprocess.run(
            ["perl", Path(__file__).with_name("marpa.perl"), path, sentences.name],
            capture_output=True,
            check=True,
        )
    require(not done.stderr, done.stderr)
    return Timing(*map(json.loads(done.stdout).get, ("parse_s", "prepare_s")))


def time_prolog(path, cases, tabled):
    grammar = hornbeam.load(path)
    undefined = "".join(f"'nt {name}' --> {{fail}}.\n" for name, _ in grammar.report.undefined)
    return time_swipl(as_plain_dcg(grammar, tabled) + undefined, RECOGNISE, cases, 1)


def time_positions(path, cases):
    return time_swipl(tabled_over_positions(hornbeam.load(path)), RECOGNISE, cases, 1)


def time_tree(path, cases):
    parser, preparation = clocked(hornbeam.Parser, hornbeam.load(path))
    passes = [clocked(lambda: next(parser.parse(cases[0][0]).trees(), None))[1] for _ in range(3)]
    tree = next(parser.parse(cases[0][0]).trees(), None)
    require(tree is not None and tree.leaves() == cases[0][0], f"the tree by {path} is not one of the text")
    return Timing(statistics.median(passes), preparation)


def beside_nltk(path, cases):
    """The two take turns, each in its own process, so that both meet the same moods of the machine."""
    with process() as theirs, process() as ours:
        preparation = theirs(prepare_nltk, path).preparation
        turns = [
            (theirs(time_nltk, path, cases[at::SLICES]), ours(time_hornbeam, path, cases, "auto", 3))
            for at in range(SLICES)
        ]
    return {
        "NLTK": Timing(sum(turn[0].seconds for turn in turns), preparation, turns[-1][0].megabytes),
        "auto": turns[0][1]._replace(seconds=statistics.mean(turn[1].seconds for turn in turns)),
    }


def prepare_nltk(path):
    return Timing(0, clocked(nltk_parser, path)[1])


def json_tokens():
    rng, tokens = random.Random(0), ["[", "null"]

    def value(depth):
        scalars = ["string", "number", "true"]
        kind = rng.choice([*scalars, "{", "["] if depth < 4 else scalars)
        tokens.append(kind)
        for at in range(rng.randint(0, 6) if kind in "{[" else 0):
            if at > 0:
                tokens.append(",")
            if kind == "{":
                tokens.extend(["string", ":"])
            value(depth + 1)
        tokens.extend({"{": "}", "[": "]"}.get(kind, ""))

    while len(tokens) < JSON_TOKENS:
        tokens.append(",")
        value(0)
    return [*tokens, "]"]


def main():
    options = arguments(
        __doc__, patience={"type": float, "default": 120, "help": "seconds for a peer; 0 for none"}
    )
    met = True
    for name in ("atis", "commandtalk"):
        path = options.data / f"grammars/large/{name}.cfg"
        cases = suite(path.with_name(f"{name}_sentences.txt"))
        timings = beside_nltk(path, cases)
        peers = {
            "Marpa": (time_marpa,),
            "SWI-Prolog, tabled": (time_prolog, True),
            "SWI-Prolog, over positions": (time_positions,),
            "lark, Earley": (time_lark, "earley"),
            "parglare, GLR": (time_parglare, "GLRParser"),
        }
        for peer, (function, *more) in peers.items() if options.patience else ():
            timings[peer] = isolated(function, path, cases, *more, patience=options.patience)
        met &= report(f"{name}, {len(cases)} sentences", timings, "NLTK", {"auto": (TARGET, 300)})
    with tempfile.TemporaryDirectory() as folder:
        (left := Path(folder, "left.cfg")).write_text(LEFT)
        (right := Path(folder, "right.cfg")).write_text(RIGHT)
        cases, patience = [(json_tokens(), 1)], options.patience or 10
        timings = {
            "lark, LALR": isolated(time_lark, left, cases, "lalr"),
            "auto, forest and count": isolated(time_hornbeam, left, cases, "auto"),
            "auto, with the tree": isolated(time_tree, left, cases),
            "Marpa": isolated(time_marpa, left, cases),
            "parglare, LR": isolated(time_parglare, left, cases, "Parser", patience=patience),
            "SWI-Prolog, over positions": isolated(time_positions, left, cases, patience=patience),
            "SWI-Prolog, phrase/2": isolated(time_prolog, right, cases, False, patience=patience),
        }
    met &= report(
        f"JSON, {len(cases[0][0]):,} tokens", timings, "lark, LALR", {"auto, with the tree": (1, 500)}
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
