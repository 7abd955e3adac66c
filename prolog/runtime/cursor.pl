% Positions in the input. The rules pass lists, as in any DCG, but a table needs a key that takes no time to compare.
% So each position that has been reached has a record, and a list is recognised by walking on from
% the last position that was found, until same_term/2 holds.

%!  first_position(+Words, -Position) is det.
%
%   A list that has variables gets no positions, as a rule may bind them.

first_position(Words, Position) :-
    (   is_ground_input(Words)
    ->  Known = Words,
        b_setval(hornbeam_ground, Words)
    ;   Known = []
    ),
    new_record(Position, position(index=0, words=Known, next=none, entries=[], endings=[])).

% A caller that parses a long input piece by piece should not pay for all of it each time.
is_ground_input(Words) :-
    (   nb_current(hornbeam_ground, Earlier),
        is_near_suffix(Earlier, Words, 300)
    ->  true
    ;   read_ahead(Words),
        ground(Words)
    ).

is_near_suffix(List, Words, Limit) :-
    (   same_term(List, Words)
    ->  true
    ;   Limit > 0,
        List = [_|Tail],
        Lower is Limit - 1,
        is_near_suffix(Tail, Words, Lower)
    ).

%!  locate(+Cursor, +Words, -Position, -Front) is det.
%
%   Words are those of Position, with the few words in Front pushed back before them. If they are no
%   part of the input, Front is all(Words).

locate(Cursor, Words, Position, Front) :-
    (   ahead(Cursor, Words, 32, Found)
    ->  Position = Found,
        Front = []
    ;   lists:member(Limit, [32, 1000, inf]),
        pushed_back(Words, 3, Pushed, Rest),
        ahead(Cursor, Rest, Limit, Found)
    ->  Position = Found,
        Front = Pushed
    ;   Position = Cursor,
        Front = all(Words)
    ).

ahead(Position, Words, Limit, Found) :-
    has_fields(Position, position(index=Index, words=Here, next=Next)),
    (   same_term(Here, Words)
    ->  Found = Position
    ;   Limit \== 0,
        ( Limit == inf -> Lower = inf ; Lower is Limit - 1 ),
        (   Next == none
        ->  Here = [_|Tail],
            Later is Index + 1,
            new_record(New, position(index=Later, words=Tail, next=none, entries=[], endings=[])),
            nb_linkarg(position:next, Position, New),
            ahead(New, Words, Lower, Found)
        ;   ahead(Next, Words, Lower, Found)
        )
    ).

pushed_back(Words, _, [], Words).
pushed_back(Words, Limit, [Word|Front], Rest) :-
    Limit > 0,
    nonvar(Words),
    Words = [Word|Tail],
    Lower is Limit - 1,
    pushed_back(Tail, Lower, Front, Rest).

%!  words_at(+Front, +Position, ?Words) is semidet.

words_at([], Position, Words) :-
    has_fields(Position, position(words=Words)).
words_at([Word|Front], Position, [Word|Words]) :-
    words_at(Front, Position, Words).
words_at(all(Words), _, Words).
