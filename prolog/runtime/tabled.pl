%!  goal(+Name, ?Category, +Start, ?End, -Node) is nondet.
%
%   There is one table for each name and position, and only where the next word allows that name.
%   The caller's arguments are unified afterwards, so all callers share the table and its nodes.

goal(Name, Category, Start, End, Node) :-
    b_getval(hornbeam_parse, parse(Positions, _, _, _)),
    arg(Start, Positions, at(_, Names)),
    get_dict(Name, Names, _),
    constituent(Name, Start, End1, Found, Node),
    End = End1,
    Category = Found.

:- table constituent/5.

constituent(Name, Start, End, Category, Node) :-
    expand(Name, Head, Start, End, Derivation),
    add_link(Head, Start, End, Derivation, Category, Node).

forget_tables :-
    abolish_table_subgoals(constituent(_, _, _, _, _)).
