"""A trace tells what a strategy did, and no more."""

import pytest
from classroom import BELLS, FILES

import hornbeam
from hornbeam.engine.run.tracing import trace as trace_input


def runner(name, strategy, **options):
    return hornbeam.Parser(hornbeam.loads(FILES[name]), strategy, **options)


def trace(parser, sentence, *limits):
    return trace_input(parser.runners, parser.input(sentence), *limits)


def told(traced):
    return [f"{event.action} {event.detail} {event.outcome}".strip() for event in traced.events]


@pytest.mark.parametrize(
    ("name", "sentence", "strategy"),
    [("sr.dcg", "x y", "shift-reduce"), ("pp.dcg", BELLS, "glr"), ("cut.dcg", "x y z", "descent")],
)
def test_a_cut_trace_knows_the_length_of_the_whole(name, sentence, strategy):
    whole, cut = (trace(runner(name, strategy), sentence, maximum, None, False) for maximum in (1000, 3))
    assert cut.is_cut and cut.total == whole.total == len(whole.events) and told(cut) == told(whole)[:3]


@pytest.mark.parametrize(
    ("name", "sentence", "strategy"),
    [
        ("sr.dcg", "x y", "shift-reduce"),
        ("id.dcg", "gab es er", "shift-reduce"),
        ("id.dcg", "gab es er", "descent"),
    ],
)
def test_wherever_a_search_is_cut_no_live_branch_is_a_dead_end(name, sentence, strategy):
    whole = trace(runner(name, strategy), sentence, 1000, None, False)
    assert not any(event.is_open for event in whole.events)
    live = 0
    for maximum in range(whole.total):
        events = trace(runner(name, strategy), sentence, maximum, None, False).events
        leaves = set(range(1, maximum + 1)) - {event.parent for event in events}
        followed = {event.parent for event in whole.events[maximum:]}
        assert all(events[move - 1].is_open for move in leaves & followed), maximum
        live += len(leaves & followed)
    assert live


def test_a_rule_with_a_cut_is_traced_like_any_other():
    moves = told(trace(runner("cut.dcg", "descent"), "x y z", 100, None, False))
    assert moves[-2:] == ["exit a [0,1]", "match [z] against [y] fails"]


def test_a_word_is_matched_once_though_it_has_two_arcs():
    moves = told(trace(runner("sum.dcg", "descent", chars=True), "1 + 2", 100, None, False))
    assert [move for move in moves if "against" in move] == ["match [' '] against the end fails"]


def test_what_a_leap_skipped_is_filled_in_and_is_no_ambiguity():
    events = trace(runner("rr.dcg", "earley"), "a a a", 100, None, False).events
    assert [str(*e.made) for e in events if e.action == "fill in"] == ["s [1,3]", "s [0,3]", "s' [0,3]"]
    assert not any(event.outcome == "packed" for event in events)


def test_states_keep_their_numbers_after_a_parse():
    used = runner("pp.dcg", "glr")
    used.parse(BELLS)
    fresh, again = (trace(r, BELLS, 100, None, False) for r in (runner("pp.dcg", "glr"), used))
    assert [event.stack for event in again.events] == [event.stack for event in fresh.events]


def test_unordered_daughters_are_named():
    moves = told(trace(runner("id.dcg", "descent"), "gab es er", 100, None, False))
    assert "call v&nom&acc by v&nom&acc -> v nom&acc" in moves
