% Choosing among a goal's solutions by their number or novelty: part of SWI-Prolog's library(solution_sequences).

:- module(sequences, [call_nth/2, distinct/1, distinct/2, limit/2, offset/2]).

%!  call_nth(:Goal, ?Nth) is nondet.

call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  numbered_solution(Goal, Nth)
    ;   must_be(integer, Nth),
        ( Nth > 0 -> true ; domain_error(not_less_than_one, Nth) ),
        once(numbered_solution(Goal, Nth))
    ).

numbered_solution(Goal, Number) :-
    functor(Counter, count, 1),
    call(Goal),
    '$count'(Counter, Number).

%!  distinct(:Goal) is nondet.
%!  distinct(?Witness, :Goal) is nondet.

distinct(Goal) :-
    distinct(Goal, Goal).

distinct(Witness, Goal) :-
    term_variables(Witness, Variables),
    functor(Seen, seen, 1),
    call(Goal),
    '$add_new'(Seen, Variables).

%!  limit(+Count, :Goal) is nondet.

limit(Count, Goal) :-
    (   Count == infinite
    ->  call(Goal)
    ;   Count > 0,
        numbered_solution(Goal, Number),
        ( Number =:= Count -> ! ; true )
    ).

%!  offset(+Count, :Goal) is nondet.

offset(Count, Goal) :-
    (   Count < 0
    ->  domain_error(not_less_than_zero, Count)
    ;   numbered_solution(Goal, Number),
        Number > Count
    ).
