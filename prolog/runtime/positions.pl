%!  positions(+Words, -Positions, -End) is det.
%
%   Argument I of Positions is at(Rest, Names): the words from position I on, and a dict whose keys
%   are the nonterminals that can begin there. Positions count from 1.

positions(Words, Positions, End) :-
    places(Words, Places),
    Positions =.. [positions|Places],
    length(Places, End).

places(Words, [at(Words, Names)|Places]) :-
    findall(Name, nullable(Name), Nullable),
    (   Words = [Word|Rest]
    ->  findall(Name, first_word(Word, Name), First),
        places(Rest, Places)
    ;   First = [],
        Places = []
    ),
    trie_new(Seen),
    findall(Name-unasked, ( lists:member(Corner, First), above(Corner, Seen, Name)
                          ; lists:member(Name, Nullable), trie_insert(Seen, Name)
                          ), Pairs),
    trie_destroy(Seen),
    dict_pairs(Names, names, Pairs).

above(Corner, Seen, Name) :-
    trie_insert(Seen, Corner),
    (   Name = Corner
    ;   corner_of(Corner, Mother, _),
        above(Mother, Seen, Name)
    ).

%!  word(?Word, +Start, -End) is semidet.

word(Word, Start, End) :-
    b_getval(hornbeam_parse, parse(Positions, _, _, _)),
    arg(Start, Positions, at([Word|_], _)),
    End is Start + 1.

%!  island_at(+Call, -Tree, +Start, -End) is nondet.

island_at(Call, Tree, Start, End) :-
    b_getval(hornbeam_parse, parse(Positions, _, _, _)),
    arg(Start, Positions, at(Words, _)),
    island(Call, Tree, Words, Rest),
    position_of(Rest, Words, Start, End).

position_of(Rest, Words, Start, End) :-
    (   same_term(Words, Rest)
    ->  End = Start
    ;   Words = [_|Later],
        Next is Start + 1,
        position_of(Rest, Later, Next, End)
    ).
