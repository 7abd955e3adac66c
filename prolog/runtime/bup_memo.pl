%!  goal(+Name, ?Category, +Start, ?End, -Node) is nondet.
%
%   The first time that a name is a goal at a position, all its constituents are found, and remembered
%   in that position's dict. An empty list there is a goal that has failed.

goal(Name, Category, Start, End, Node) :-
    b_getval(hornbeam_parse, parse(Positions, _, _, _)),
    arg(Start, Positions, at(Words, Names)),
    get_dict(Name, Names, Known),
    (   (   Known == unasked
        ->  \+ climb_towards(Name, Start, Words, Names),
            get_dict(Name, Names, Constituents)
        ;   Constituents = Known
        ),
        lists:member(found(Category, End, Node), Constituents)
    ;   End = Start,
        empty(Name, Category, Start, Node)
    ).

%!  climb_towards(+Goal, +Start, +Words, +Names) is failure.
%
%   Climb towards Goal from the word at Start. This finds every name that is linked to Goal, so all
%   of them are remembered, and a later goal climbs on from what they have found.

climb_towards(Goal, Start, Words, Names) :-
    findall(Name, ( get_dict(Name, Names, unasked), link(Name, Goal) ), Mothers),
    findall(Key-Constituents,
            (   lists:member(Mother, Mothers),
                corner_of(Corner, Mother, Key),
                get_dict(Corner, Names, Constituents),
                Constituents = [_|_]
            ),
            Remembered),
    forall(lists:member(Mother, Mothers), nb_set_dict(Mother, Names, [])),
    (   Words = [Word|_],
        End is Start + 1,
        lists:member(Mother, Mothers),
        (   word_corner(Word, Mother, Start, End)
        ;   island_corner(Mother, Start)
        )
    ;   lists:member(Key-Constituents, Remembered),
        lists:member(found(Category, End, Node), Constituents),
        corner(Key, Category, Start, End, Node)
    ).

%!  built(+Name, +Head, +Start, +End, +Derivation) is failure.
%
%   A rule is complete. Only a new constituent climbs on; another way to an old one is just recorded.

built(Name, Head, Start, End, Derivation) :-
    add_link(Head, Start, End, Derivation, Category, Node),
    b_getval(hornbeam_parse, parse(Positions, _, _, _)),
    arg(Start, Positions, at(_, Names)),
    get_dict(Name, Names, Constituents),
    duplicate_term(found(Category, End, Node), Found),
    nb_link_dict(Name, Names, [Found|Constituents]),
    corner_of(Name, Mother, Key),
    get_dict(Mother, Names, Known),
    Known \== unasked,
    corner(Key, Category, Start, End, Node).

%!  empty(+Name, ?Category, +Position, -Node) is nondet.

empty(Name, Category, Position, Node) :-
    nullable(Name),
    empty_constituent(Name, Position, Found, Node),
    Category = Found.

:- table empty_constituent/4.

empty_constituent(Name, Position, Category, Node) :-
    expand_empty(Name, Head, Position, Derivation),
    add_link(Head, Position, Position, Derivation, Category, Node).

forget_tables :-
    abolish_table_subgoals(empty_constituent(_, _, _, _)).
