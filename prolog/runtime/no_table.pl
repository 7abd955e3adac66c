% No nonterminal of this grammar is tabled when it is run top-down.

search(Goal, _, _) :-
    call(Goal).

search(_, Goal, _, _) :-
    call(Goal).

search_count(Goal, _, _, Count, 0) :-
    solution_count(Goal, Count).

with_outputs(Goal) :-
    call(Goal).
