% The nonterminals of SWI-Prolog's library(dcg/basics), over character codes.

:- module(dcg_basics,
          [ white//0, whites//0, blank//0, blanks//0, nonblank//1, nonblanks//1, blanks_to_nl//0,
            string//1, string_without//2, alpha_to_lower//1, digits//1, digit//1, integer//1,
            float//1, number//1, xdigits//1, xdigit//1, xinteger//1, prolog_var_name//1,
            prolog_symbol//1, csym//1, csyms//1, eol//0, eos//0, remainder//1, atom//1
          ]).

of_type(Type, C) --> [C], { code_type(C, Type) }.

% The longest run of characters of one type.
run(Type, [C|Cs]) --> of_type(Type, C), !, run(Type, Cs).
run(_, []) --> [].

literal([]) --> [].
literal([C|Cs]) --> [C], literal(Cs).

white --> of_type(white, _).
whites --> run(white, _).
blank --> of_type(space, _).
blanks --> run(space, _).
nonblank(C) --> of_type(graph, C).
nonblanks(Cs) --> run(graph, Cs).
digit(C) --> of_type(digit, C).
digits(Cs) --> run(digit, Cs).
csym(C) --> of_type(csym, C).
csyms(Cs) --> run(csym, Cs).
xdigit(Weight) --> of_type(xdigit(Weight), _).

xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

blanks_to_nl --> "\n", !.
blanks_to_nl --> blank, !, blanks_to_nl.
blanks_to_nl --> eos.

eos --> \+ [_].

eol --> "\n", !.
eol --> "\r\n", !.
eol --> eos.

remainder(Rest) --> string(Rest), eos.

string([]) --> [].
string([C|Cs]) --> [C], string(Cs).

string_without(Stops, Cs) -->
    { string(Stops) -> string_codes(Stops, Codes) ; Codes = Stops },
    until(Codes, Cs).

until(Stops, [C|Cs]) --> [C], { \+ memberchk(C, Stops) }, !, until(Stops, Cs).
until(_, []) --> [].

alpha_to_lower(Lower) -->
    of_type(alpha, C),
    { code_type(C, upper(L)) -> Lower = L ; Lower = C }.

% Given a value, these match its text.
integer(N) --> { nonvar(N) }, !, { integer(N) }, text_of(N).
integer(N) --> signed(Cs, []), { number_codes(N, Cs) }.

number(N) --> { nonvar(N) }, !, text_of(N).
number(N) --> signed(Cs, Fraction), fraction(Fraction, Exponent), exponent(Exponent), { number_codes(N, Cs) }.

float(F) --> { float(F) }, !, text_of(F).
float(F) --> number(F), { float(F) }.

atom(A) --> { nonvar(A) }, text_of(A).

text_of(Value) --> { atom_codes(Value, Cs) }, literal(Cs).

signed([0'-|Cs], Tail) --> "-", !, unsigned(Cs, Tail).
signed(Cs, Tail) --> "+", !, unsigned(Cs, Tail).
signed(Cs, Tail) --> unsigned(Cs, Tail).

unsigned([C|Cs], Tail) --> of_type(digit, C), run(digit, Digits), { append(Digits, Tail, Cs) }.

fraction([0'.|Cs], Tail) --> ".", unsigned(Cs, Tail), !.
fraction(Tail, Tail) --> [].

exponent([0'e|Cs]) --> ( "e" ; "E" ), !, signed(Cs, []).
exponent([]) --> [].

xinteger(N) --> { integer(N) }, !, { format(codes(Cs), '~16r', [N]) }, literal(Cs).
xinteger(N) -->
    ( "-" -> { Sign = -1 } ; "+" -> { Sign = 1 } ; { Sign = 1 } ),
    xdigit(First), xdigits(Rest), { foldl(hexadecimal, Rest, First, Size), N is Sign * Size }.

hexadecimal(Weight, N0, N) :- N is 16 * N0 + Weight.

prolog_var_name(Name) -->
    of_type(prolog_var_start, C), run(prolog_identifier_continue, Cs), { atom_codes(Name, [C|Cs]) }.

prolog_symbol(Symbol) -->
    of_type(prolog_symbol, C), run(prolog_symbol, Cs), { atom_codes(Symbol, [C|Cs]) }.
