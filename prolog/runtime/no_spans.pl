% No rule has span//1, so nothing needs to know where a list lies in the input.

with_input(_, Goal) :-
    call(Goal).
