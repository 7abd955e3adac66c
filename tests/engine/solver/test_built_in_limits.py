"""Each built-in that is written in Python sees the clock, or has a limit."""

import pytest

import hornbeam
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import String, Struct, Var, make_list, substitute
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.syntax.reader import read_term
from hornbeam.engine.native.verdicts import LimitReached, OutOfTime
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.machine.machine import Machine
from hornbeam.engine.solver.search.foreign import Foreign


class FakeClock:
    """A clock on which a second passes whenever it is read."""

    def __init__(self, limit):
        self.limit, self.seconds = limit, 0

    def elapsed(self):
        self.seconds += 1
        return self.seconds

    def check(self):
        if self.limit is not None and self.elapsed() > self.limit:
            raise OutOfTime.after(self.limit)


def doubled(leaf, depth):
    for _ in range(depth):
        leaf = Struct("+", leaf, leaf)
    return leaf


# Each is small enough that a built-in which does not see the clock ends, and so fails its test.
LARGE = {
    "Shared": doubled(1, 12),
    "Open": doubled(Var(), 12),
    "Digits": "7" * 50_000,
    "Radix": "7'" + "6" * 50_000,
    "Text": "a" * 5_000,
    "Long": "a" * 200_000,
    "Spaces": String(" " * 5_000),
    "Tildes": "~n" * 5_000,
    "List": make_list(range(1, 5_000)),
    "Big": 7**350_000,
    "Half": 11**150_000,
}


def solve(text, clock):
    goal = substitute(read_term(text, STANDARD, "goal"), lambda variable: LARGE.get(variable.name, variable))
    return Foreign(hornbeam.loads("s --> []."), Machine(), clock).solutions(goal)


@pytest.mark.parametrize(
    "goal",
    [
        "_ is Shared",
        "Shared < 1",
        "tab(Shared)",
        "_ is powm(3, 2^300, 2^20000 + 1)",
        "_ is Big * Big",
        "_ is Big // Half",
        "_ is Big mod Half",
        "_ is Big rem Half",
        "_ is gcd(Big, Half)",
        "_ is lcm(Big, Half)",
        "_ is 3^1000000",
        "divmod(Big, Half, _, _)",
        "nth_integer_root_and_remainder(2, Big, _, _)",
        "nth_integer_root_and_remainder(3, Half, _, _)",
        "atom_number(Digits, _)",
        "atom_number(Radix, _)",
        "atom_length(Half, _)",
        "format('~w', [Shared])",
        "format('~d', [Half])",
        "format('~7r', [Half])",
        "format('~100000f', [1])",
        "format(Tildes)",
        "write(Shared)",
        "writeq(Spaces)",
        "write_canonical(Open)",
        "term_to_atom(Shared, _)",
        "numbervars(Open, 0, _)",
        "msort([Shared], _)",
        "sort(0, @>=, List, _)",
        "functor(_, f, 5000)",
        "atom_codes(Long, _)",
        "atom_codes(_, List)",
        "upcase_atom(Text, _)",
        "normalize_space(atom(_), Text)",
        "atomic_list_concat(List, _)",
        'split_string(Text, "a", "", _)',
        'split_string(Spaces, "", " ", _)',
        "sub_atom(Text, _, _, _, a)",
        "sub_atom_icasechk(Text, _, b)",
        "char_type(_, upper(_))",
    ],
)
def test_the_time_limit_stops_a_built_in(goal):
    clock = FakeClock(15)
    with pytest.raises(OutOfTime):
        solve(goal, clock)
    assert clock.seconds == 16


@pytest.mark.parametrize("strategy", ["descent", "earley"])
def test_a_parse_that_is_stopped_in_a_built_in_times_out(strategy):
    source = "s --> [x], {catch(_ is powm(3, 2^20000, 2^20000 + 1), _, true)}. s --> [y]."
    parser = hornbeam.Parser(hornbeam.loads(source), strategy, timeout=0.5)
    assert [parser.parse(word).status for word in "xy"] == ["timeout", "parsed"]


def test_a_built_in_ends_without_a_time_limit_too():
    with pytest.raises(LimitReached, match="has not ended after 60 s"):
        solve("_ is Shared", FakeClock(None))


def test_a_deadline_that_has_passed_does_not_outlive_its_goal():
    with pytest.raises(OutOfTime):
        solve("write(Shared)", FakeClock(15))
    assert write(make_list([1, 2])) == "[1,2]"


@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        ("_ is Big rdiv 3", "rational number"),
        ("_ is Big + 1r3", "rational number"),
        ("_ is 2r3 ^ 600000", "rational number"),
        ("atomic_list_concat([Text, Text, Text], _)", "characters"),
        ("atomic_list_concat([a, b, c, d], Text, _)", "characters"),
        ("term_to_atom(Shared+Shared, _)", "characters"),
        ("format('~9000c~9000c', [97, 97])", "characters"),
        ("format('~9000|~9000+', [])", "characters"),
        ("atom_chars(Text, _)", "parts"),
        ("msort([Shared], _)", "parts"),
        ("numbervars(Open, 0, _)", "parts"),
    ],
)
def test_a_built_in_refuses_to_make_what_is_too_large(monkeypatch, goal, cause):
    monkeypatch.setattr(limits, "TEXT_CHARACTERS", 10_000, raising=False)
    if cause == "parts":
        monkeypatch.setattr(limits, "TERM_SIZE", 4_500)
    with pytest.raises(LimitReached, match=cause):
        solve(goal, FakeClock(10**9))


def test_prolog_reads_a_long_text(monkeypatch):
    monkeypatch.setattr(limits, "TERM_CHARACTERS", 1_000, raising=False)
    with pytest.raises(NeedsProlog, match="1,000 characters"):
        solve("term_to_atom(_, Text)", FakeClock(10**9))


@pytest.mark.parametrize("order", ["@<", "@=<", "@>", "@>="])
def test_sorting_in_batches_is_stable(order):
    pairs = [(at * 7919 % 1000, at) for at in range(10_000)]
    goal = Struct("sort", 1, order, make_list(Struct("-", *pair) for pair in pairs), Var())
    [solution] = Foreign(hornbeam.loads("s --> []."), Machine(), FakeClock(10**9)).solutions(goal)
    # The first thousand pairs have each key once.
    expected = sorted(pairs if "=" in order else pairs[:1000], key=lambda pair: pair[0], reverse=">" in order)
    assert solution[3] == make_list(Struct("-", *pair) for pair in expected)
