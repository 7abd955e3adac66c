"""The packed forest, the differences and the questions hold just the readings that there are."""

import math
from collections import Counter

import pytest
from classroom import BELLS, FILES
from properties import check_all, example_count
from random_grammars import MIXED, all_sentences

import hornbeam
from hornbeam.engine.reading.ambiguity import Readings
from hornbeam.render.forests import as_dot

GRAMMARS = example_count(30)


def readings_of(text, sentence, strategy="auto", **options):
    return Readings(hornbeam.Parser(hornbeam.loads(text), strategy, **options).parse(sentence).forest())


def trees_in(graph):
    counts = {}
    for phrase, ways in graph.items():
        counts[phrase] = sum(math.prod(counts[d] for d in way if d.label) for way in ways)
    return counts[phrase]


def labels(graph):
    return sorted(phrase.label for phrase in graph)


@pytest.mark.parametrize("strategy", ["earley", "glr", "prolog-topdown"])
def test_each_instance_has_a_node(strategy):
    graph = readings_of(FILES["fo.dcg"], "sheep put", strategy).graph()
    assert labels(graph) == ["n(pl)", "n(sg)", "s", "v(pl)", "v(sg)"] and trees_in(graph) == 2
    chain = readings_of(FILES["un.dcg"], "dog", strategy)
    assert labels(chain.graph()) == ["n(0)", "n(1)", "n(2)", "s"]
    assert chain.forks() == chain.questions() == []


def test_readings_that_differ_in_their_answers_have_a_fork():
    (fork,) = readings_of("s(N) --> n(N), n(N). n(a) --> [w]. n(b) --> [w].", "w w", start="s(N)").forks()
    assert [way.readings for way in fork.ways] == [1, 1]


@pytest.mark.parametrize("strategy", ["prolog-bup", "prolog-tabled"])
def test_a_forest_from_prolog_is_packed_like_any_other(strategy):
    sentence = f"{BELLS} with dogs with kim"
    own, other = (readings_of(FILES["pp.dcg"], sentence, name).graph() for name in ("earley", strategy))
    assert {p: sorted(ways) for p, ways in own.items()} == {p: sorted(ways) for p, ways in other.items()}


@pytest.mark.parametrize("strategy", ["auto", "prolog-topdown", "prolog-tabled"])
def test_the_graph_has_every_reading_and_each_question_splits(strategy):
    def check(grammar):
        parser, asked = hornbeam.Parser(hornbeam.loads(grammar.source), strategy, timeout=5), 0
        for result in map(parser.parse, all_sentences(3)):
            if 0 < (result.count or 0) < 50:
                readings = Readings(result.forest())
                assert readings.count == trees_in(readings.graph()) == result.count
                for phrase in readings.questions():
                    yes, no = (readings.where(phrase, answer) for answer in (True, False))
                    assert yes.count + no.count == result.count
                    asked += 1
                assert all(0 < way.readings <= result.count for fork in readings.forks() for way in fork.ways)
        return asked

    assert check_all(MIXED, GRAMMARS, check) > 0


def test_an_empty_phrase_counts_once_in_a_reading(cli, tmp_path):
    (grammar := tmp_path / "ee.dcg").write_text(FILES["ee.dcg"])
    assert cli("parse", grammar, "a", "--differences").stdout.splitlines()[3:] == [
        "[e]",
        "  = ε    (ee.dcg:2, in 3 parses)",
        "  = [f]    (ee.dcg:3, in 3 parses)",
    ]
    asked = cli("disambiguate", grammar, "a", stdin="y\n" * 9).stderr
    assert Counter(line[:10] for line in asked.splitlines() if " readings. " in line) == {
        "4 readings": 1,
        "3 readings": 1,
    }


def test_a_forest_shows_guessed_categories_and_empty_rules():
    graph = readings_of(FILES["pp.dcg"], "kim saw zebras", guess=True).graph()
    dot = as_dot(graph, ["kim", "saw", "zebras"])
    assert 'label="n 2-3"' in dot and 'label="ε"' in dot
