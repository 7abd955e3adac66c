% This grammar is trusted, or has no goal. So it shares its terms and its random state with the caller.

across_border(_, Goal) :-
    call(Goal).

across_border(Goal) :-
    call(Goal).

with_own_random(Goal) :-
    call(Goal).
