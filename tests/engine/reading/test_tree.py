"""Trees over a flat array behave as trees of objects do."""

import copy
import gc
import pickle

import pytest

import hornbeam
from hornbeam import Tree

PAIRS = """
pairs = pair *("," pair)
pair = Key "=" value
Key = 1*ALPHA
value = 1*DIGIT / "(" pairs ")"
"""
TEXT = "a=1,bc=(d=23)"


@pytest.fixture(params=["auto", "earley"])
def tree(request, tmp_path):
    (path := tmp_path / "pairs.abnf").write_text(PAIRS)
    return next(hornbeam.Parser(hornbeam.load(path), request.param).parse(TEXT).trees())


def by_hand(tree):
    built = Tree(tree.label, [by_hand(c) if isinstance(c, Tree) else c for c in tree.children])
    built.has_characters = tree.has_characters
    return built


def count_trees():
    return sum(type(found) is Tree for found in gc.get_objects())


def test_only_touched_nodes_are_objects(tree):
    gc.collect()
    before = count_trees()
    assert (tree.text, tree.leaves(), str(tree)[:22]) == (TEXT, list(TEXT), "(pairs (pair (Key (ALP")
    keys = tree.find_all("Key")
    assert [(key.text, key.span) for key in keys] == [("a", (0, 1)), ("bc", (4, 6)), ("d", (8, 9))]
    assert count_trees() == before + 3


def test_a_node_keeps_its_identity(tree):
    key = tree.find("Key")
    assert key is tree.find("key") is tree.children[0].children[0] is tree.find_all("KEY")[0]
    assert tree.transform({"Key": lambda node: node})[0] is key
    assert tree.children is tree.children


def test_changes_are_seen_from_above(tree):
    tree.find_all("Key")[1].label = "name"
    tree.find_all("value")[2].children[:] = ["<", Tree("Key", ["z"]), tree.find("DIGIT")]
    gc.collect()
    assert tree.text == "a=1,bc=(d=<z1)"
    assert tree.find("name").text == "bc"
    assert tree.transform({"Key": lambda node: node.text}) == ["a", "d", "z"]
    assert "(value < (Key z) (DIGIT 1))" in str(tree)
    assert pickle.loads(pickle.dumps(tree)) == tree == by_hand(tree)


def test_equality_and_hash_ignore_how_a_tree_is_stored(tree):
    flat = copy.copy(tree)
    built = by_hand(tree)
    assert (flat, hash(flat), str(flat)) == (built, hash(built), str(built))
    built.find("DIGIT").children[0] = "2"
    assert flat != built


def test_a_pickled_subtree_has_only_its_own_text(tree):
    data = pickle.dumps(inner := tree.find_all("pairs")[1])
    again = pickle.loads(data)
    assert (again, again.span, again.text, again.find("value").span) == (inner, (8, 12), "d=23", (10, 12))
    assert b"bc" not in data


def test_a_pickle_of_an_earlier_release_loads():
    data = b"chornbeam.engine.reading.tree\n_unflattened\n(((Vs\ntVa\nNtF-1.5\n((I0\nI1\ntltR."
    tree = pickle.loads(data)
    assert (str(tree), tree.logprob, tree.span) == ("(s a)", -1.5, (0, 1))


def test_transform(tree):
    functions = {
        "pairs": lambda node, *pairs: dict(pairs),
        "pair": lambda node, key, value: (key, value),
        "key": lambda node: node.text,
        "value": lambda node, inner=None: inner or int(node.text),
    }
    assert tree.transform(functions) == by_hand(tree).transform(functions) == {"a": 1, "bc": {"d": 23}}
    assert tree.transform({"value": lambda node, *inner: [node.text, *inner]}) == [["1"], ["(d=23)", ["23"]]]
    assert tree.transform({}) == []
    with pytest.raises(TypeError, match="needs a function for 'pair', not 3"):
        tree.transform({"pair": 3})


def test_a_key_that_the_grammar_has_is_taken_exactly():
    grammar = hornbeam.loads("s --> 'A' ; a.  'A' --> [x].  a --> [y].")
    tree = next(hornbeam.Parser(grammar).parse("x").trees())
    assert tree.transform({"a": lambda node: node.text}) == []


def test_a_deep_tree():
    tree = next(hornbeam.Parser(hornbeam.loads("s --> [a], s ; [b].")).parse("a " * 20_000 + "b").trees())
    assert tree.transform({"s": lambda node, depth=0: depth + 1}) == 20_001
    assert pickle.loads(pickle.dumps(tree)) == tree


def test_location():
    parser = hornbeam.Parser(hornbeam.loads("s --> [a], t.  t --> [bb, c]."))
    tree = parser.read("a\n bb\nc").tree()
    assert tuple(tree.find("t").location) == (1, 3, 2, 2, 3, 2, "bb\nc")
    assert Tree("s").location is Tree("s").answer is None


CHOICES = """
s(A-B) --> w(A), w(B).
w(x) --> x.
w(y) --> y.
x --> [a].
y --> [a].
"""


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("strategy", ["auto", "earley", "descent", "descent-memo", "glr"])
def test_answers_and_trees_belong_together(strategy, partial):
    def shown(tree):
        return "s({}-{})".format(*(w.children[0].label for w in tree.children))

    result = hornbeam.Parser(hornbeam.loads(CHOICES), strategy).parse("a a", partial=partial)
    answers = list(result.answers())
    assert len(answers) == 4
    for answer in answers:
        assert shown(answer.tree()) == str(answer)
        assert answer.tree().answer is answer
    for tree in [*result.trees(), *result.best(4)]:
        assert (str(tree.answer), tree.answer.end) == (shown(tree), 2)
        assert tree.answer.tree() is tree
        assert tree.answer.value == answers[answers.index(tree.answer)].value


def test_the_tree_of_an_answer_that_follows_very_many_derivations():
    grammar = hornbeam.loads("s(x) --> t.  s(y) --> u.  u --> t.  t --> t, t ; [a].")
    _, second = hornbeam.Parser(grammar, "earley").parse("a " * 40).answers()
    assert second.tree().children[0].label == "u"
