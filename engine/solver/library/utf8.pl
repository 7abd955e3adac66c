% SWI-Prolog's library(utf8). Like it, this takes sequences of up to six bytes, and overlong ones.

:- module(utf8, [utf8_codes/3]).

%!  utf8_codes(?Codes, ?Bytes, ?Rest) is nondet.
%
%   A nonterminal. It reads as many characters as it can, or writes those that are given.

utf8_codes([Code|Codes], Bytes, Rest) :-
    (   var(Code)
    ->  Bytes = [Lead|Tail],
        utf8_decoded(Lead, Code, Tail, Next)
    ;   utf8_encoded(Code, Bytes, Next)
    ),
    !,
    utf8_codes(Codes, Next, Rest).
utf8_codes([], Rest, Rest).

% utf8_form(?Count, ?Mark, ?Bound): a lead byte from Mark on has Count bytes after it, for a code below Bound.
utf8_form(1, 0xC0, 0x800).
utf8_form(2, 0xE0, 0x10000).
utf8_form(3, 0xF0, 0x200000).
utf8_form(4, 0xF8, 0x4000000).
utf8_form(5, 0xFC, 0x80000000).

utf8_decoded(Lead, Code, Bytes, Rest) :-
    (   Lead /\ 0x80 =:= 0
    ->  Code = Lead,
        Rest = Bytes
    ;   utf8_form(Count, Mark, _),
        Lead /\ (Mark \/ Mark >> 1) =:= Mark
    ->  High is Lead /\ (0x3F >> Count),
        utf8_read_tail(Count, High, Code, Bytes, Rest)
    ).

utf8_read_tail(0, Code, Code, Rest, Rest) :-
    !.
utf8_read_tail(Count, High, Code, [Byte|Bytes], Rest) :-
    Byte /\ 0xC0 =:= 0x80,
    Longer is High << 6 \/ (Byte /\ 0x3F),
    Left is Count - 1,
    utf8_read_tail(Left, Longer, Code, Bytes, Rest).

utf8_encoded(Code, [Lead|Bytes], Rest) :-
    (   Code < 0x80
    ->  Lead = Code,
        Bytes = Rest
    ;   utf8_form(Count, Mark, Bound),
        Code < Bound
    ->  Lead is Mark \/ Code >> (6 * Count),
        utf8_write_tail(Count, Code, Bytes, Rest)
    ).

utf8_write_tail(0, _, Rest, Rest) :-
    !.
utf8_write_tail(Count, Code, [Byte|Bytes], Rest) :-
    Left is Count - 1,
    Byte is 0x80 \/ (Code >> (6 * Left) /\ 0x3F),
    utf8_write_tail(Left, Code, Bytes, Rest).
