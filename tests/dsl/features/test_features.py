"""Feature grammars, against NLTK."""

import random
import re
import warnings

import nltk
import pytest

import hornbeam

GRAMMAR = r"""
% start S
S[SEM=<?np(?vp)>, -Q] -> NP[AGR=?a, SEM=?np] VP[AGR=?a, SEM=?vp]
NP[AGR=?a, SEM=<?d(?n)>] -> Det[AGR=?a, SEM=?d] N[AGR=?a, SEM=?n]
VP[AGR=?a, SEM=<?v(?o)>] -> V[AGR=?a, SEM=?v] NP[SEM=?o]
Det[AGR=[NUM=sg], SEM=<\P Q.all x.(P(x) -> Q(x))>] -> 'every'
Det[SEM=<\P Q.exists x.(P(x) & Q(x))>] -> 'some'
N[AGR=[NUM=sg, PER=3], SEM=<dog>] -> 'dog'
N[AGR=[NUM=pl, PER=3], SEM=<dog>] -> 'dogs'
V[AGR=[NUM=sg], SEM=<\X y.X(\x.see(y,x))>] -> 'sees'
"""


def canonical(text):
    """NLTK numbers its fresh variables by a global counter, and does not sort them out of the way."""
    names = {}
    return re.sub(
        r"\b(?:[zF]|e0?)\d+\b|@x\d*", lambda found: names.setdefault(found[0], f"v{len(names)}"), text
    )


def test_features_and_lambda_terms(strategy):
    parser = hornbeam.Parser(hornbeam.loads(GRAMMAR, "fcfg"), strategy)
    (answer,) = parser.parse("every dog sees some dogs").answers()
    assert str(answer) == "S[-Q, SEM=<all x.(dog(x) -> exists z1.(dog(z1) & see(x,z1)))>]"
    assert parser.parse("some dogs sees some dog").status == "rejected"


def test_a_start_category_and_resolved_features():
    parser = hornbeam.Parser(hornbeam.loads(GRAMMAR, "fcfg"), start="NP[AGR=[NUM=pl]]")
    (tree,) = parser.parse("some dogs").trees(arguments=True)
    assert tree.children[0].label.startswith("Det[AGR=[NUM='pl', PER=3], SEM=<\\P Q.exists x.")
    assert parser.parse("some dog").count == 0


def skeleton(tree):
    if isinstance(tree, str):
        return tree
    return f"({' '.join([tree.label()[nltk.featstruct.TYPE], *map(skeleton, tree)])})"


def sentences(grammar, count):
    """Strings of the backbone, of which the features rule out many."""
    rng = random.Random(1)

    def expand(symbol, depth):
        if isinstance(symbol, str):
            return [symbol]
        rules = grammar.productions(lhs=symbol)
        if depth > 6 or not rules:
            raise LookupError
        return [word for part in rng.choice(rules).rhs() for word in expand(part, depth + 1)]

    found = {}
    for _ in range(50 * count):
        try:
            found[tuple(expand(grammar.start(), 0))] = None
        except LookupError:
            continue
    return [words for words in found if 0 < len(words) < 9][:count]


NAMES = "bindop discourse drt event feat0 feat1 german np sem2 simple-sem sql0 sql1 storage"


@pytest.mark.parametrize("name", NAMES.split())
def test_nltks_own_grammars_give_nltks_trees(data, name):
    path = data / f"grammars/nltk/{name}.fcfg"
    logic = nltk.sem.drt.DrtParser() if name == "drt" else None
    theirs = nltk.grammar.FeatureGrammar.fromstring(path.read_text("utf-8"), logic_parser=logic)
    with warnings.catch_warnings(action="ignore"):
        ours = hornbeam.Parser(hornbeam.load(path))
    parsed = 0
    for words in sentences(theirs, 40):
        trees, result = list(nltk.FeatureChartParser(theirs).parse(words)), ours.parse(words)
        assert set(map(str, result.trees())) == set(map(skeleton, trees)), words
        roots = {canonical(repr(tree.label())) for tree in trees}
        if not any("?" in root for root in roots) and name != "drt":
            assert {canonical(str(answer)) for answer in result.answers()} == roots, words
        parsed += bool(trees)
    assert parsed


def test_alvey(data):
    parser = hornbeam.Parser(hornbeam.load(data / "grammars/large/alvey.fcfg"))
    lines = (data / "grammars/large/alvey_sentences.txt").read_text("latin-1").splitlines()
    # These three published counts are for another version of the grammar.
    corrected = {229: 375, 241: 360, 245: 62}
    cases = [(number, *line.split(":")) for number, line in enumerate(lines, 1) if line[:1].isdigit()]
    assert len(cases) == 229
    assert [parser.parse(text).count for _, _, text in cases] == [
        corrected.get(n, int(count)) for n, count, _ in cases
    ]
