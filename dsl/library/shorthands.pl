% What the loader writes in place of SWI-Prolog's shorthands. The names have spaces, so no grammar has them.

:- module(shorthands, ['the words'//1, 'push back'//1, 'dict function'/3]).

:- meta_predicate
    'push back'(//, ?, ?).

%!  'the words'(?Words)// is nondet.
%
%   The tail of a list of terminals, where that is a variable.

'the words'([]) --> [].
'the words'([Word|Words]) --> [Word], 'the words'(Words).

%!  'push back'(+Body)// is nondet.
%
%   Pushback that is not a complete list in the text of its rule.

'push back'(Body) --> { phrase(Body, Words) }, pushed(Words).

pushed([]) --> [].
pushed([Word|Words]), [Word] --> pushed(Words).

%!  'dict function'(?Function, +Dict, ?Value) is nondet.
%
%   Value is Dict.Function, for a key or a built-in function. A list of pairs may stand for the dict.

'dict function'(Function, Data, Value) :-
    (   is_dict(Data)
    ->  Dict = Data
    ;   is_list(Data)
    ->  dict_create(Dict, _, Data)
    ;   must_be(nonvar, Data),
        type_error(dict, Data)
    ),
    (   var(Function)
    ->  get_dict(Function, Dict, Value)
    ;   function_value(Function, Dict, Found),
        Value = Found
    ).

function_value(get(Path), Dict, Value) :-
    !,
    at_path(Path, Dict, Value).
function_value(get(Path, Default), Dict, Value) :-
    !,
    ( at_path(Path, Dict, Value) *-> true ; Value = Default ).
function_value(put(New), Dict, Value) :-
    !,
    put_dict(New, Dict, Value).
function_value(put(Path, New), Dict, Value) :-
    !,
    with_path(Path, Dict, New, Value).
function_value(Key, Dict, Value) :-
    ( get_dict(Key, Dict, Value) -> true ; throw(error(existence_error(key, Key, Dict), _)) ).

at_path(Path, Dict, Value) :-
    (   nonvar(Path),
        Path = Outer/Key
    ->  at_path(Outer, Dict, Inner),
        get_dict(Key, Inner, Value)
    ;   get_dict(Path, Dict, Value)
    ).

with_path(Path, Dict0, Value, Dict) :-
    (   nonvar(Path),
        Path = Outer/Key
    ->  ( at_path(Outer, Dict0, Inner0), is_dict(Inner0) -> true ; Inner0 = _{} ),
        put_dict(Key, Inner0, Value, Inner),
        with_path(Outer, Dict0, Inner, Dict)
    ;   put_dict(Path, Dict0, Value, Dict)
    ).
