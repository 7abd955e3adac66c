% The nonterminals of SWI-Prolog's library(dcg/basics), over character codes.
%
% They call no library predicate, as a grammar may have one of its own by the same name.

:- module(dcg_basics,
          [ white//0, whites//0, blank//0, blanks//0, nonblank//1, nonblanks//1, blanks_to_nl//0,
            string//1, string_without//2, alpha_to_lower//1, digits//1, digit//1, integer//1,
            float//1, number//1, xdigits//1, xdigit//1, xinteger//1, prolog_var_name//1,
            prolog_symbol//1, csym//1, csyms//1, eol//0, eos//0, remainder//1, atom//1
          ]).

% The longest run of characters of one type.
run(Type, [C|Cs]) --> [C], { code_type(C, Type) }, !, run(Type, Cs).
run(_, []) --> [].

% The same, for layout: it is not kept, and none is generated.
skip(Type) --> [C], { nonvar(C), code_type(C, Type) }, !, skip(Type).
skip(_) --> [].

literal([]) --> [].
literal([C|Cs]) --> [C], literal(Cs).

white --> [C], { nonvar(C), code_type(C, white) }.
whites --> skip(white).
blank --> [C], { nonvar(C), code_type(C, space) }.
blanks --> skip(space).
nonblank(C) --> [C], { code_type(C, graph) }.
nonblanks(Cs) --> run(graph, Cs).
digit(C) --> [C], { code_type(C, digit) }.
digits(Cs) --> run(digit, Cs).
csyms(Cs) --> run(csym, Cs).
xdigit(Weight) --> [C], { code_type(C, xdigit(Weight)) }.

xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

blanks_to_nl --> "\n", !.
blanks_to_nl --> blank, !, blanks_to_nl.
blanks_to_nl --> eos.

% The analyses suppose that a plain predicate may take any words. Under a negation it takes none.
eos --> \+ \+ empty_list.

empty_list([], []).

eol --> "\n", !.
eol --> "\r\n", !.
eol --> eos.

remainder(Rest, Rest, []).

string([]) --> [].
string([C|Cs]) --> [C], string(Cs).

string_without(Stops, Cs) --> { string(Stops) }, !, { string_codes(Stops, Codes) }, until(Codes, Cs).
string_without(Stops, Cs) --> until(Stops, Cs).

until(Stops, [C|Cs]) --> [C], { \+ memberchk(C, Stops) }, !, until(Stops, Cs).
until(_, []) --> [].

alpha_to_lower(Lower) -->
    [C],
    { var(C) -> Lower = C ; code_type(C, alpha), code_type(C, to_upper(Lower)) }.

% Given a value, these match or generate its text.
integer(N) -->
    { nonvar(N) }, !,
    { integer(N) -> atom_codes(N, Cs) ; format(codes(Cs), '~d', [N]) },
    literal(Cs).
integer(N) --> signed(Cs, []), { number_codes(N, Cs) }.

number(N) -->
    { nonvar(N) }, !,
    { number(N) -> atom_codes(N, Cs) ; throw(error(type_error(number, N), _)) },
    literal(Cs).
number(N) --> signed(Cs, Fraction), fraction(Fraction, Exponent), exponent(Exponent), { number_codes(N, Cs) }.

float(F) --> { float(F) }, !, written(F).
float(F) --> number(F), { float(F) }.

atom(A) --> { ground(A) -> true ; throw(error(instantiation_error, _)) }, written(A).

csym(Symbol) --> { nonvar(Symbol) }, !, written(Symbol).
csym(Symbol) --> [C], { code_type(C, csymf) }, run(csym, Cs), { atom_codes(Symbol, [C|Cs]) }.

written(Term) -->
    { ( atom(Term) ; number(Term) ) -> atom_codes(Term, Cs) ; format(codes(Cs), '~w', [Term]) },
    literal(Cs).

signed([0'-|Cs], Tail) --> "-", !, unsigned(Cs, Tail).
signed(Cs, Tail) --> "+", !, unsigned(Cs, Tail).
signed(Cs, Tail) --> unsigned(Cs, Tail).

unsigned([C|Cs], Tail) --> [C], { code_type(C, digit) }, more_digits(Cs, Tail).

more_digits([C|Cs], Tail) --> [C], { code_type(C, digit) }, !, more_digits(Cs, Tail).
more_digits(Tail, Tail) --> [].

fraction([0'.|Cs], Tail) --> ".", unsigned(Cs, Tail), !.
fraction(Tail, Tail) --> [].

exponent([0'e|Cs]) --> ( "e" ; "E" ), !, signed(Cs, []).
exponent([]) --> [].

xinteger(N) --> { integer(N) }, !, { format(codes(Cs), '~16r', [N]) }, literal(Cs).
xinteger(N) -->
    ( "-" -> { Sign = -1 } ; "+" -> { Sign = 1 } ; { Sign = 1 } ),
    xdigit(First), xdigits(Rest), { hexadecimal(Rest, First, Size), N is Sign * Size }.

hexadecimal([], N, N).
hexadecimal([Weight|Weights], N0, N) :- N1 is 16 * N0 + Weight, hexadecimal(Weights, N1, N).

prolog_var_name(Name) -->
    [C], { code_type(C, prolog_var_start) }, !, run(prolog_identifier_continue, Cs), { atom_codes(Name, [C|Cs]) }.

prolog_symbol(Symbol) -->
    [C], { code_type(C, prolog_symbol) }, run(prolog_symbol, Cs), { atom_codes(Symbol, [C|Cs]) }.
