"""A long input's value is kept from Python's collector, which must still find every cycle."""

import gc
import weakref

import hornbeam


class Marker:
    """An object that can have a weak reference."""


def test_a_cycle_through_a_list_of_a_long_value_is_collected():
    grammar = hornbeam.loads("s(f(g(a), h(Xs))) --> xs(Xs). xs([X|Xs]) --> [X], !, xs(Xs). xs([]) --> [].")
    value = hornbeam.Parser(grammar).read(["a"] * 20_000).value
    constant, listed = value.args[0].args
    assert not gc.is_tracked(constant)
    assert gc.get_freeze_count() or id(listed) in map(id, gc.get_objects(2))
    assert gc.isenabled()
    listed.args[0].extend([value, marker := Marker()])
    alive = weakref.ref(marker)
    del value, listed, marker
    gc.collect()
    assert alive() is None
