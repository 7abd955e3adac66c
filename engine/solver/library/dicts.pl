% SWI-Prolog's predicates on dicts. Here a dict is '$dict'(Tag, Pairs), with the pairs in the order of their keys.

:- module(dicts,
          [ is_dict/1, is_dict/2, get_dict/3, get_dict/5, put_dict/3, put_dict/4, del_dict/4, dict_pairs/3,
            dict_create/3, select_dict/3, (:<)/2, (>:<)/2, dict_keys/2, dict_size/2
          ]).

%!  is_dict(@Term) is semidet.
%!  is_dict(@Term, ?Tag) is semidet.

is_dict(Term) :-
    is_dict(Term, _).

is_dict(Term, Tag) :-
    nonvar(Term),
    Term = '$dict'(Tag, _).

dict_parts(Term, Tag, Pairs) :-
    ( is_dict(Term) -> Term = '$dict'(Tag, Pairs) ; type_error(dict, Term) ).

% Where a dict is only read, a list of pairs may stand for it.
dict_data(Term, Tag, Pairs) :-
    (   is_dict(Term)
    ->  Dict = Term
    ;   is_list(Term)
    ->  dict_create(Dict, _, Term)
    ;   type_error('dict-data', Term)
    ),
    Dict = '$dict'(Tag, Pairs).

must_be_dict_key(Key) :-
    (   ( atom(Key) ; integer(Key) )
    ->  true
    ;   must_be(nonvar, Key),
        type_error('dict-key', Key)
    ).

%!  get_dict(?Key, +Dict, ?Value) is nondet.
%!  get_dict(+Key, +Dict, ?Value, ?NewValue, -NewDict) is semidet.

get_dict(Key, Dict, Value) :-
    dict_parts(Dict, _, Pairs),
    (   var(Key)
    ->  member(Key-Value, Pairs)
    ;   must_be_dict_key(Key),
        memberchk(Key-Found, Pairs),
        Value = Found
    ).

get_dict(Key, Dict, Value, NewValue, NewDict) :-
    must_be_dict_key(Key),
    get_dict(Key, Dict, Value),
    put_dict(Key, Dict, NewValue, NewDict).

%!  put_dict(+New, +Dict0, -Dict) is det.
%!  put_dict(+Key, +Dict0, +Value, -Dict) is det.

put_dict(New, Dict0, Dict) :-
    dict_data(Dict0, Tag, Old),
    dict_data(New, _, Given),
    append(Given, Old, Both),
    sort(1, @<, Both, Pairs),
    Dict = '$dict'(Tag, Pairs).

put_dict(Key, Dict0, Value, Dict) :-
    must_be_dict_key(Key),
    put_dict('$dict'(_, [Key-Value]), Dict0, Dict).

%!  del_dict(?Key, +Dict0, ?Value, -Dict) is nondet.

del_dict(Key, Dict0, Value, Dict) :-
    get_dict(Key, Dict0, Value),
    Dict0 = '$dict'(Tag, Pairs0),
    selectchk(Key-_, Pairs0, Pairs),
    Dict = '$dict'(Tag, Pairs).

%!  dict_pairs(?Dict, ?Tag, ?Pairs) is semidet.
%!  dict_create(-Dict, ?Tag, +Data) is det.

dict_pairs(Dict, Tag, Pairs) :-
    (   nonvar(Dict)
    ->  dict_data(Dict, Tag, Pairs)
    ;   must_be(list, Pairs),
        ( member(Pair, Pairs), Pair \= _-_ -> type_error(pair, Pair) ; dict_create(Dict, Tag, Pairs) )
    ).

dict_create(Dict, Tag, Data) :-
    must_be(list, Data),
    dict_entries(Data, Entries),
    keysort(Entries, Pairs),
    (   append(_, [Key-_, Key-_|_], Pairs)
    ->  throw(error(duplicate_key(Key), _))
    ;   Dict = '$dict'(Tag, Pairs)
    ).

dict_entries([], []).
dict_entries([Entry|Data], [Key-Value|Entries]) :-
    (   compound(Entry),
        ( memberchk(Entry, [Key-Value, Key=Value, Key:Value]) ; Entry =.. [Key, Value] )
    ->  must_be_dict_key(Key)
    ;   type_error(pair, Entry)
    ),
    dict_entries(Data, Entries).

%!  select_dict(+Part, +Dict, -Rest) is semidet.
%!  +Part :< +Dict is semidet.
%!  +Dict1 >:< +Dict2 is semidet.

select_dict(Part, Dict, Rest) :-
    dict_data(Part, Tag, Wanted),
    dict_data(Dict, Tag, Pairs),
    without_entries(Wanted, Pairs, Others),
    Rest = '$dict'(_, Others).

without_entries([], Pairs, Pairs).
without_entries([Pair|Wanted], Pairs0, Pairs) :-
    selectchk(Pair, Pairs0, Pairs1),
    without_entries(Wanted, Pairs1, Pairs).

Part :< Dict :-
    select_dict(Part, Dict, _).

Dict1 >:< Dict2 :-
    dict_data(Dict1, Tag, Pairs1),
    dict_data(Dict2, Tag, Pairs2),
    agreeing_entries(Pairs1, Pairs2).

agreeing_entries([], _).
agreeing_entries([Key-Value|Pairs], Others) :-
    ( memberchk(Key-Other, Others) -> Value = Other ; true ),
    agreeing_entries(Pairs, Others).

%!  dict_keys(+Dict, -Keys) is det.
%!  dict_size(+Dict, -Size) is det.

dict_keys(Dict, Keys) :-
    dict_parts(Dict, _, Pairs),
    pairs_keys(Pairs, Keys).

dict_size(Dict, Size) :-
    dict_parts(Dict, _, Pairs),
    length(Pairs, Size).
