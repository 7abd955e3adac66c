"""Trees that come straight from the machine's log are those of its forest, in the same order."""

from itertools import islice

import pytest

import hornbeam
from hornbeam.dsl.model.terms import args_of, list_parts
from hornbeam.engine.reading.trees import trees
from hornbeam.engine.run.replays import Replays
from hornbeam.engine.solver.compiler.program import Program
from hornbeam.engine.solver.machine.logs import Event
from hornbeam.engine.solver.search.tree_log import TreeLogger, note

GRAMMARS = {
    "ambiguous": ("s --> x, x, x.  x --> [].  x --> [a], x.  x --> [a], [a].", "a a a a"),
    "tests and cuts": ("s --> [A], {A = a}, [b], !, t, [d].  t --> \\+ [d], [c].  t --> [].", "a b c d"),
    "branches": ("s --> ([a] -> t ; []), (t ; [b]), [c].  t --> [b].  t --> [].", "a b c"),
    "hidden in a goal": ("s --> [a], {phrase(t, [b], _)}, t.  t --> [b].  t --> [].", "a b"),
    "through a helper": ("s --> {p}, t.  p :- phrase(t, [b]).  t --> [b].", "b"),
    "closure": ("s --> [a], call(t), [c].  t --> [b].", "a b c"),
    "written by hand": ("s --> t, u.  t([a|S], S).  u --> [b].", "a b"),
}
OFF_INPUT = {
    "peek": ("s --> p, t.  p, [A] --> [A].  t --> [a].", "a"),
    "pushback": ("s --> t.  s --> p, u.  p, [b] --> [a].  t --> [a].  u --> [b].", "a"),
}
LEFT_RECURSIVE = {"sums": ("e --> e, [+], e.  e --> n.  n --> [a].", "a + a + a + a + a")}


def outline(tree):
    return str(tree), [part.span for part in tree.walk() if isinstance(part, hornbeam.Tree)]


def parsed(rules, text, strategy):
    return hornbeam.Parser(hornbeam.loads(rules), strategy=strategy).parse(text)


@pytest.mark.parametrize(
    ("name", "strategy"),
    [(name, strategy) for name in GRAMMARS | OFF_INPUT for strategy in ("descent", "descent-memo")]
    + [(name, "descent-memo") for name in LEFT_RECURSIVE],
)
def test_the_log_gives_the_trees_of_the_forest(name, strategy, monkeypatch):
    result = parsed(*(GRAMMARS | OFF_INPUT | LEFT_RECURSIVE)[name], strategy)
    wanted = list(map(outline, trees(result.parses.forest(), None)))
    if name not in OFF_INPUT:
        monkeypatch.delattr(Replays, "_grafted")
    assert len(wanted) == result.count > 0
    assert list(map(outline, result.trees())) == wanted


def test_endless_trees_come_smallest_first():
    result = parsed("s --> s.  s --> [a].", "a", "descent-memo")
    assert list(map(str, islice(result.trees(), 2))) == ["(s a)", "(s (s a))"]


def test_a_node_can_open_around_the_last_one(monkeypatch):
    plain = TreeLogger.clause

    def clause(self, number, head, lists, goals):
        if head != "more":
            return plain(self, number, head, lists, goals)
        if not goals:
            return goals
        operand, again = goals
        opening = note(Event.ENTER_AROUND, list_parts(lists[0])[1], self._plan.rule_number(number), 1)
        return [opening, operand, note(Event.EXIT_RULE, args_of(operand)[1]), again]

    monkeypatch.setattr(TreeLogger, "clause", clause)
    monkeypatch.setattr(TreeLogger, "is_stateless", False)
    result = parsed(
        "s --> n, more.  more --> [+], n, more.  more --> [].  n --> [a].", "a + a + a", "descent"
    )
    assert str(next(result.trees())) == "(s (more (more (n a) + (n a)) + (n a)))"


def test_the_first_tree_of_a_short_ambiguous_text_compiles_one_program(monkeypatch):
    monkeypatch.setenv("HORNBEAM_CACHE", "off")
    compiled, plain = [], Program.__init__
    monkeypatch.setattr(Program, "__init__", lambda *args: compiled.append(plain(*args)))
    grammar = hornbeam.loads('s = *w\nw = 1*"a" / ""\n', "abnf")
    result = hornbeam.Parser(grammar).parse("aaa", first=True)
    compiled.clear()
    assert next(result.trees()).find("w").text == "aaa"
    assert len(compiled) == 1
