% Coroutines, where they are decided at once. The machine cannot suspend a goal: that is left to SWI-Prolog.

:- module(constraints, [dif/2, freeze/2, when/2]).

%!  dif(@A, @B) is semidet.

dif(A, B) :-
    (   A \= B
    ->  true
    ;   A \== B,
        '$needs_prolog'(dif/2)
    ).

%!  freeze(@Term, :Goal) is nondet.

freeze(Term, Goal) :-
    (   nonvar(Term)
    ->  call(Goal)
    ;   '$needs_prolog'(freeze/2)
    ).

%!  when(@Condition, :Goal) is nondet.

when(Condition, Goal) :-
    (   holds_already(Condition)
    ->  call(Goal)
    ;   '$needs_prolog'(when/2)
    ).

holds_already(Condition) :-
    nonvar(Condition),
    condition_holds(Condition).

condition_holds(nonvar(Term)) :- nonvar(Term).
condition_holds(ground(Term)) :- ground(Term).
condition_holds(?=(A, B)) :- ?=(A, B).
condition_holds((A, B)) :- holds_already(A), holds_already(B).
condition_holds((A ; B)) :- ( holds_already(A) ; holds_already(B) ).
