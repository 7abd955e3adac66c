%!  island(+Call, -Tree, +Words, -Rest) is nondet.
%
%   Run a nonterminal top-down from within a bottom-up parse. It must leave a part of the
%   sentence, and no delayed goals, for the parser around it could not take them along.

island(Call, Tree, Words, Rest) :-
    % The whole sentence is ground, and the search need not check that.
    b_setval(hornbeam_ground, Words),
    duplicate_term(Call, Own),
    findall(Own-Derivation-Length,
            ( search(derive(Own, Derivation, Words, Left), Own, Words), island_length(Own, Words, Left, Length) ),
            Solutions),
    % The caller would not see what setarg/3 and its kin have done to its terms.
    (   forall(lists:member(Found-_-_, [Own-_-_|Solutions]), subsumes_term(Call, Found))
    ->  lists:member(Call-Tree-Taken, Solutions),
        length(Front, Taken),
        lists:append(Front, Rest, Words)
    ;   refuse_island(Call)
    ).

island_length(Call, Words, Left, Length) :-
    (   term_attvars(Call, []),
        words_before(Words, Left, 0, Found)
    ->  Length = Found
    ;   refuse_island(Call)
    ).

words_before(Words, Left, Length0, Length) :-
    (   Words == Left
    ->  Length = Length0
    ;   Words = [_|Later],
        Length1 is Length0 + 1,
        words_before(Later, Left, Length1, Length)
    ).

refuse_island(Call) :-
    functor(Call, Name, Arity),
    throw(error(permission_error(leave, island, Name//Arity), _)).

empty_island(Call, Tree, Words) :-
    island(Call, Tree, Words, Rest),
    same_term(Rest, Words).

%!  consumed(+Words, +Rest, -Leaves, ?Tail) is det.
%
%   The words that a plain clause has taken, as far as its two lists show them.

consumed(Words, Rest, Leaves, Tail) :-
    (   same_term(Words, Rest)
    ->  Leaves = Tail
    ;   is_list(Words),
        is_list(Rest)
    ->  length(Words, Before),
        length(Rest, After),
        Count is Before - After,
        leaves(Count, Words, Leaves, Tail)
    ;   Leaves = Tail
    ).

leaves(Count, Words, Leaves, Tail) :-
    (   Count > 0
    ->  Words = [Word|Words1],
        Leaves = [word(Word)|Leaves1],
        Count1 is Count - 1,
        leaves(Count1, Words1, Leaves1, Tail)
    ;   Leaves = Tail
    ).
