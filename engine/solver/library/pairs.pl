% The predicates of SWI-Prolog's library(pairs).

:- module(pairs,
          [ pairs_keys_values/3, pairs_keys/2, pairs_values/2, group_pairs_by_key/2, transpose_pairs/2,
            map_list_to_pairs/3
          ]).

%!  pairs_keys_values(?Pairs, ?Keys, ?Values) is nondet.

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :-
    pairs_keys_values(Pairs, Keys, Values).

%!  pairs_keys(?Pairs, ?Keys) is nondet.

pairs_keys([], []).
pairs_keys([Key-_|Pairs], [Key|Keys]) :-
    pairs_keys(Pairs, Keys).

%!  pairs_values(?Pairs, ?Values) is nondet.

pairs_values([], []).
pairs_values([_-Value|Pairs], [Value|Values]) :-
    pairs_values(Pairs, Values).

%!  group_pairs_by_key(+Pairs, -Groups) is det.

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    leading_values(Pairs, Key, Values, Others),
    group_pairs_by_key(Others, Groups).

leading_values(Pairs, Key, Values, Others) :-
    (   Pairs = [Next-Value|Rest],
        Next == Key,
        Values = [Value|Later]
    ->  leading_values(Rest, Key, Later, Others)
    ;   Values = [],
        Others = Pairs
    ).

%!  transpose_pairs(+Pairs, -Transposed) is det.

transpose_pairs(Pairs, Transposed) :-
    pairs_keys_values(Pairs, Keys, Values),
    pairs_keys_values(Swapped, Values, Keys),
    keysort(Swapped, Transposed).

%!  map_list_to_pairs(:KeyOf, +Values, -Pairs) is nondet.

map_list_to_pairs(KeyOf, Values, Pairs) :-
    pairs_keys_values(Pairs, Keys, Values),
    maplist(KeyOf, Values, Keys).
