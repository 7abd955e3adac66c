"""From a megabyte of JSON to its parse tree, beside tree-sitter; and how that grows with the text.

Each time is the best of five, with the parse. Memory is the peak of a process that makes the trees one after another.
"""

import argparse
import json
import resource
import sys
from pathlib import Path

from harness import Timing, clocked, isolated, report, require
from text.texts import TEXTS

import hornbeam

MEGABYTE = 1_000_000
MAX_SLOWDOWN, MAX_MEGABYTES, MAX_GROWTH = 2, 200, 15

ABNF = """
document = space value space
value    = object / array / string / number / %s"true" / %s"false" / %s"null"
object   = "{" space [ member *( "," space member ) ] "}"
member   = string space ":" space value space
array    = "[" space [ value space *( "," space value space ) ] "]"
string   = %x22 *char %x22
char     = %x20-21 / %x23-5B / %x5D-10FFFF / %x5C %x20-7E
number   = [ "-" ] 1*DIGIT [ "." 1*DIGIT ] [ "e" [ "-" / "+" ] 1*DIGIT ]
space    = *( %x20 / %x09 / %x0A / %x0D )
"""


def with_tree_sitter():
    """Each way gives a function that makes a tree, and one that counts the members of objects in it."""
    import tree_sitter_json
    from tree_sitter import Language, Parser

    parser = Parser(Language(tree_sitter_json.language()))

    def members(tree):
        todo, found = [tree.root_node], 0
        while todo:
            found += (node := todo.pop()).type == "pair"
            todo += node.children
        return found

    return lambda text: parser.parse(text.encode()), members


def with_rules():
    grammar = hornbeam.load(Path(__file__).parent / "text/json_cuts.dcg")
    parser = hornbeam.Parser(grammar, start="document(V)", tokens="codes")
    return lambda text: parser.read(text).tree(), lambda tree: len(tree.find_all("pair"))


def with_abnf():
    parser = hornbeam.Parser(hornbeam.loads(ABNF, "abnf"), start="document")
    return lambda text: parser.read(text).tree(), lambda tree: len(tree.find_all("member"))


def timed(prepare, size):
    (make_tree, count_members), preparation = clocked(prepare)
    text = TEXTS["json_cuts"](size, 1)
    seconds = min(clocked(make_tree, text)[1] for _ in range(5))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    sizes = []
    json.loads(text, object_pairs_hook=lambda pairs: sizes.append(len(pairs)))
    require(count_members(make_tree(text)) == sum(sizes), f"{prepare.__name__} has a wrong tree")
    return Timing(seconds, preparation, result=peak)


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    ways = {"tree-sitter": with_tree_sitter, "json_cuts": with_rules, "ABNF": with_abnf}
    timings = {name: isolated(timed, prepare, MEGABYTE) for name, prepare in ways.items()}
    target = (1 / MAX_SLOWDOWN, float("inf"))
    met = report("The tree of a megabyte", timings, "tree-sitter", {"json_cuts": target, "ABNF": target})
    for name, timing in timings.items():
        print(f"{name} peaks at {timing.result:.0f} MB.")
    met &= timings["json_cuts"].result <= MAX_MEGABYTES
    sizes = {"1 MB": timings["json_cuts"], "10 MB": isolated(timed, with_rules, 10 * MEGABYTE)}
    met &= report("The tree of json_cuts", sizes, "1 MB", {"10 MB": (1 / MAX_GROWTH, float("inf"))})
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
