% What a file for Scryer Prolog calls in place of SWI-Prolog's predicates of the same names.

:- module(scryer, ['scryer char_type'/2]).

%!  'scryer char_type'(?Char, +Type) is nondet.

'scryer char_type'(Char, Type) :-
    (   listed(Type, Chars)
    ->  sub_atom(Chars, _, 1, _, Char)
    ;   Type = lower(Lower)
    ->  downcase_atom(Char, Text),
        atom_chars(Text, Lower)
    ;   Type = upper(Upper)
    ->  upcase_atom(Char, Text),
        atom_chars(Text, Upper)
    ;   defined(Type, Char, Test)
    ->  call(Test)
    ;   char_type(Char, Type)
    ).

listed(binary_digit, '01').
listed(octal_digit, '01234567').
listed(decimal_digit, '0123456789').
listed(hexadecimal_digit, '0123456789abcdefABCDEF').
listed(exponent, eE).
listed(sign, '+-').
listed(solo, '!(),;[]{}|%').
listed(meta, '\\\'"`').
listed(graphic, '#$&*+-./:<=>?@^~').
listed(graphic_token, '#$&*+-./:<=>?@^~\\').
listed(layout, ' \t\n\v\f\r').

defined(alpha, Char, char_type(Char, csymf)).
defined(alnum, Char, char_type(Char, csym)).
defined(alphabetic, Char, ( char_type(Char, csymf), Char \== '_' )).
defined(alphanumeric, Char, char_type(Char, alnum)).
defined(numeric, Char, char_type(Char, digit)).
defined(whitespace, Char, char_type(Char, space)).
defined(control, Char, char_type(Char, cntrl)).
defined(ascii_graphic, Char, ( char_type(Char, ascii), char_type(Char, graph) )).
defined(ascii_punctuation, Char, ( char_type(Char, ascii), char_type(Char, punct) )).
