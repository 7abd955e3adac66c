%!  by_rules(+Start, -Derivation, +Words, ?Rest) is nondet.

by_rules(Start, Derivation, Words, Rest) :-
    b_setval(hornbeam_built, []),
    goal(Start, Derivation, Words, Rest).

%!  goal(+Goal, -Tree, +Words, ?Rest) is nondet.
%
%   Take the next word, and build upwards from it until a Goal is reached. While a constituent is
%   climbing, Name is the name of its goal, and Top is top(Goal, Tree, Words).

goal(Goal, Tree, Words, Rest) :-
    functor(Goal, Name, _),
    Top = top(Goal, Tree, Words),
    (   Words = [Word|Words1],
        word_corner(Word, Name, Top, Words1, Rest)
    ;   island_corner(Name, Top, Rest)
    ;   Rest = Words,
        empty_rule(Goal, Tree, Words)
    ).

%!  climb(+Category, +Tree, +Name, +Top, +Words, ?Rest) is nondet.
%
%   The termination clause: a constituent may be the goal itself. Or it is the corner of a rule.

climb(Goal, Tree, _, top(Goal, Tree, _), Words, Words).
climb(Category, Tree, Name, Top, Words, Rest) :-
    corner(Category, Tree, Name, Top, Words, Rest).

%!  not_rebuilt(+Category, +Words, +Rest, +Cycle) is det.
%
%   Throws if a variant of Category has just been built over the same words, and so is inside it.

not_rebuilt(Category, Words, Rest, Cycle) :-
    b_getval(hornbeam_built, Built),
    (   Built = span(Words0, Rest0, Categories),
        same_term(Words0, Words),
        same_term(Rest0, Rest)
    ->  must_be_new(Category, Categories, Cycle)
    ;   Categories = []
    ),
    copy_term(Category, Copy),
    b_setval(hornbeam_built, span(Words, Rest, [Copy|Categories])).
