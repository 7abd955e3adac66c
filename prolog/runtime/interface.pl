% Library predicates are called by module, as the grammar may have its own member/2.
:- use_module(library(error), []).
:- use_module(library(lists), []).

%!  parse(+Start:callable, +Words:list) is nondet.
%
%   Words is a Start. Succeeds once for each derivation, as phrase/2 does.
%
%   @error existence_error(nonterminal, Name//Arity) if the grammar has no such nonterminal.

parse(Start, Words) :-
    must_be_query(Start, Words, parse/2),
    solution(Start, Words).

%!  parse_tree(+Start:callable, +Words:list, -Tree) is nondet.
%
%   As parse/2, with the derivation as a term such as s(np(kim), vp(v(runs))). A rule that
%   covers no word gives a term such as gap([]).

parse_tree(Start, Words, Tree) :-
    must_be_query(Start, Words, parse_tree/3),
    derivation(Start, Words, Derivation),
    shown([Derivation], Trees, []),
    (   Trees = [Whole], compound(Whole)
    ->  Tree = Whole
    ;   functor(Start, Name, _),
        tree_term(Name, Trees, Tree)
    ).

%!  parse_count(+Start:callable, +Words:list, -Count) is det.
%
%   Count is the number of derivations, or `infinite`. Start is left as it was.

parse_count(Start, Words, Count) :-
    must_be_query(Start, Words, parse_count/3),
    (   ( var(Count) ; Count == infinite )
    ->  true
    ;   error:must_be(nonneg, Count)
    ),
    count(Start, Words, Found, _),
    Count = Found.

must_be_query(Start, Words, Caller) :-
    error:must_be(callable, Start),
    error:must_be(list, Words),
    error:must_be(ground, Words),
    (   \+ start_symbol(Start, _)
    ->  functor(Start, Name, Arity),
        throw(error(existence_error(nonterminal, Name//Arity), context(Caller, _)))
    ;   true
    ).

count_solutions(Start, Words, Count) :-
    Tally = tally(0),
    (   solution(Start, Words),
        arg(1, Tally, Count0),
        Count1 is Count0 + 1,
        nb_setarg(1, Tally, Count1),
        fail
    ;   arg(1, Tally, Count)
    ).

% A derivation is word(Word) or rule(Number, Label, Daughters). Trees leave out a rule labelled [].
shown([], Trees, Trees).
shown([Derivation|Derivations], Trees, Rest) :-
    show(Derivation, Trees, Trees1),
    shown(Derivations, Trees1, Rest).

show(word(Word), [Word|Rest], Rest).
show(rule(_, Label, Daughters), Trees, Rest) :-
    (   Label == []
    ->  shown(Daughters, Trees, Rest)
    ;   shown(Daughters, Children, []),
        tree_term(Label, Children, Tree),
        Trees = [Tree|Rest]
    ).

tree_term(Label, Children, Tree) :-
    (   Children == []
    ->  Tree =.. [Label, []]
    ;   Tree =.. [Label|Children]
    ).
