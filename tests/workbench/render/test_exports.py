"""Exports for papers, and notebooks."""

import csv
import json
import shutil
import subprocess
from xml.etree import ElementTree

import nbclient
import nbformat
import nltk
from conftest import ROOT, need

import hornbeam
from hornbeam import Tree

WORDS = ["</script>", "=cmd()", 'a"b\\N&lt;', "50%_{$x}]", "\x01"]
TREE = Tree("s&", [Tree("a,b=c", WORDS), Tree("gap")])


def test_svg_keeps_text():
    texts = [
        node.text for node in ElementTree.fromstring(TREE.to_svg()).iter("{http://www.w3.org/2000/svg}text")
    ]
    assert texts == ["s&", "a,b=c", *WORDS[:-1], "'\\x01'", "gap", "ε"] and type(TREE.to_svg()) is str


def drawn_by_graphviz(text):
    need(shutil.which("dot"), "Graphviz")
    graph = json.loads(
        subprocess.run(["dot", "-Tjson"], input=text, capture_output=True, text=True, check=True).stdout
    )
    return [part["text"] for node in graph["objects"] for part in node.get("_ldraw_", ()) if "text" in part]


def test_dot_keeps_text():
    assert set(drawn_by_graphviz(TREE.to_dot())) == {"s&", "a,b=c", *WORDS[:-1], "'\\x01'", "gap", "ε"}


def test_latex_keeps_text():
    assert Tree("a,b=c", ["50%_{$x}]", "\\input~"]).to_latex() == (
        "\\begin{forest}\n"
        r"  [{a,b=c} [{\textit{50\%\_\{\$x\}]}}] [{\textit{\textbackslash{}input\textasciitilde{}}}]]"
        "\n\\end{forest}\n"
    )


def test_a_tree_goes_to_nltk():
    assert TREE.to_nltk() == nltk.Tree("s&", [nltk.Tree("a,b=c", WORDS), nltk.Tree("gap", [])])


def test_csv_keeps_text():
    comparison = hornbeam.compare(hornbeam.loads("s --> [_]."), ["=cmd()", 'a,"b', "-1 @x"], ["earley"])
    rows = list(csv.DictReader(comparison.to_csv().splitlines(keepends=True)))
    assert [(row["sentence"], row["count"]) for row in rows] == [
        ("'=cmd()", "1"),
        ('a,"b', "1"),
        ("'-1 @x", "0"),
    ]


def test_the_command_line_exports(cli, tmp_path):
    arguments = ["parse", "examples/english.dcg", "i saw a man in the park"]
    cli(*arguments, "--export", tmp_path / "a.TEX", "--export-forest", tmp_path / "a.dot")
    assert (tmp_path / "a.TEX").read_text().count("begin{forest}") == 2
    assert drawn_by_graphviz((tmp_path / "a.dot").read_text()).count("pp 4-7") == 1
    refused = cli(*arguments, "--export", tmp_path / "a.png")
    assert refused.returncode == 2 and ".svg, .dot" in refused.stderr and not refused.stdout


def test_the_notebook_runs_and_draws():
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", 4)
    nbclient.NotebookClient(
        notebook, timeout=120, resources={"metadata": {"path": ROOT / "examples"}}
    ).execute()
    shown = [
        o["data"]["text/html"] for cell in notebook.cells for o in cell.get("outputs", ()) if "data" in o
    ]
    parts = ["--&gt;", "<svg", "sg against pl", "<svg", "agree on 4 sentences", "left-corner"]
    assert all(part in html for part, html in zip(parts, shown, strict=True))


def test_an_empty_phrase_has_an_epsilon_in_latex():
    assert r"[{gap} [{$\varepsilon$}]]" in TREE.to_latex()


def test_long_arguments_are_wrapped_and_whole():
    arguments = f"({'loves(kim, sandy),' * 20}{'x' * 100})"
    picture = ElementTree.fromstring(Tree("s" + arguments, ["w"]).to_svg())
    _, *lines, _ = (node.text for node in picture.iter("{http://www.w3.org/2000/svg}text"))
    assert "".join(lines) == arguments and max(map(len, lines)) < 60


def test_a_notebook_says_only_what_is_so():
    grammar = hornbeam.loads("s --> s. s --> [a].")
    assert ": infinitely many parses; the first 3" in hornbeam.Parser(grammar).parse("a")._repr_html_()
    assert "Bars" not in hornbeam.compare(grammar, "a", ["earley"])._repr_html_()
