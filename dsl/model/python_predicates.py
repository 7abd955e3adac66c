"""Predicates that the user has written in Python.

Each gets one clause, known(A) :- 'python:known'(A). So every analysis takes it for the grammar's own, and only
the goal in that clause is special.
"""

from collections.abc import Callable, Mapping
from typing import Any

from hornbeam.dsl.model.builtins import CONTROL, PROTECTED
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Clause, Grammar, PythonFunctions
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import Predicate, args_of, callable_term, general, nonterminal_of
from hornbeam.dsl.model.values import functor_for

_MAX_ARITY = 64


def with_functions(grammar: Grammar, predicates: Mapping[str, Callable[..., Any]]) -> Grammar:
    """Return a copy of the grammar that has these predicates. Raises TypeError or ValueError for a faulty one."""
    if not isinstance(predicates, Mapping):
        raise TypeError(f'predicates must be a dict such as {{"known/1": function}}, not {predicates!r}')
    clauses, functions = dict(grammar.clauses), PythonFunctions()
    for indicator, function in predicates.items():
        name, arity = key = Predicate(functor_for(indicator, function))
        if fault := _fault(grammar, key):
            raise ValueError(f"{indicator} cannot be a Python predicate: {fault}")
        head, goal_name = general(key), PythonFunctions.PREFIX + name
        clauses[key] = [Clause(head, callable_term(goal_name, args_of(head)), Place(grammar.file, 0))]
        functions[Predicate((goal_name, arity))] = function
    copy = replace(grammar, clauses=clauses, functions=functions)
    # What is cached depends on the names, but never on the functions.
    copy.digest = grammar.digest and f"{grammar.digest} with {sorted(functions)}"
    return copy


def _fault(grammar: Grammar, key: Predicate) -> str:
    name, arity = key
    if grammar.notation != "dcg":
        return f"a grammar in the notation {grammar.notation} has no goals"
    if name.endswith("/") and name[:-1].isidentifier():
        return f"for a nonterminal, give its predicate, {name[:-1]}/{arity + 2}"
    if not name or name.startswith("$"):
        return "its name must not be empty or begin with $"
    if arity > _MAX_ARITY:
        return f"it may have at most {_MAX_ARITY} arguments"
    if key in PROTECTED or key in CONTROL or name == "call":
        return "it is built into Prolog"
    if key in grammar.dynamic:
        return "the grammar declares it dynamic"
    if own := grammar.clauses.get(key) or grammar.rules_for.get(nonterminal_of(key)):
        return f"the grammar defines it, at {own[0].place}"
    return "the grammar defines it" if key in grammar.delegated else ""
