"""A megabyte of real Lua, read with the grammar as its manual prints it, beside lark's LALR and tree-sitter.

The text is the files of Penlight, each within `do ... end`, repeated. Each time is the best of five, with the lexer.
"""

import argparse
import sys
from pathlib import Path

from harness import Timing, clocked, isolated, report, require, require_same_results

import hornbeam

MEGABYTE = 1_000_000
MIN_LARK_RATIO, MAX_SLOWDOWN = 20, 2
FOLDER = Path(__file__).parent
GRAMMAR = FOLDER.parent / "examples/lua.dcg"


def program(folder):
    files = sorted(folder.glob("*.lua"))
    require(files, f"{folder} has no Lua file; Debian's lua-penlight has them")
    once = "".join(f"do\n{file.read_text(encoding='utf-8')}\nend\n" for file in files)
    return once * -(-MEGABYTE // len(once))


def with_lark():
    """Each way gives a function that reads a text, and one that counts the blocks at the top of its result."""
    from lark import Lark

    parser = Lark.open(str(FOLDER / "text/lua.lark"), parser="lalr", propagate_positions=True)
    return parser.parse, lambda tree: len(tree.children[0].children)


def with_tree_sitter():
    import tree_sitter_lua
    from tree_sitter import Language, Parser

    parser = Parser(Language(tree_sitter_lua.language()))

    def blocks(tree):
        require(not tree.root_node.has_error, "tree-sitter has found an error")
        return tree.root_node.child_count

    return lambda text: parser.parse(text.encode()), blocks


def with_value():
    parser = hornbeam.Parser(hornbeam.load(GRAMMAR))
    return lambda text: parser.read(text).value, lambda chunk: len(chunk.args[0])


def with_tree():
    parser = hornbeam.Parser(hornbeam.load(GRAMMAR))

    def blocks(tree):
        block, found = tree.children[0], 0
        while block.children:
            block, found = block.children[-1], found + 1
        return found

    return lambda text: parser.read(text).tree(), blocks


def timed(prepare, text):
    (read, count_blocks), preparation = clocked(prepare)
    seconds = min(clocked(read, text)[1] for _ in range(5))
    return Timing(seconds, preparation, result=count_blocks(read(text)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, nargs="?", default=Path("/usr/share/lua/5.1/pl"), help="of Lua files"
    )
    text = program(parser.parse_args().folder)
    ways = {"lark": with_lark, "value": with_value, "tree-sitter": with_tree_sitter, "tree": with_tree}
    timings = {name: isolated(timed, prepare, text) for name, prepare in ways.items()}
    require_same_results(timings)
    met, size = True, f"{len(text) / MEGABYTE:.1f} MB of Lua"
    for peer, ours, least in (("lark", "value", MIN_LARK_RATIO), ("tree-sitter", "tree", 1 / MAX_SLOWDOWN)):
        pair = {name: timings[name] for name in (peer, ours)}
        met &= report(f"The {ours} of {size}", pair, peer, {ours: (least, float("inf"))})
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
