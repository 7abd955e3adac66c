"""Which arguments may share, after a call."""

from hornbeam.dsl.analysis.bindings import Bindings, Summary
from hornbeam.dsl.model.terms import Struct, Var


def test_sharing_and_taint_follow_a_chain_of_pairs_but_not_through_a_ground_argument():
    a, b, c, d, e = (Var(name) for name in "ABCDE")
    state = Bindings()
    state.taint(a)
    state.succeed(
        [a, b, Struct("f", c), d, e], Summary(frozenset({3}), frozenset({(0, 1), (1, 2), (2, 3), (3, 4)}))
    )
    assert state.tainted == {a, b, c}
    assert state.summary([a, b, c, d, e]) == Summary(frozenset({3}), frozenset({(0, 1), (0, 2), (1, 2)}))


def test_the_work_for_a_wide_call_does_not_grow_with_its_pairs(monkeypatch):
    shared = []
    monkeypatch.setattr(Bindings, "share", lambda _, *terms: shared.extend(terms))
    Bindings().succeed([Var() for _ in range(100)], Summary.worst(100))
    assert len(shared) == 100
