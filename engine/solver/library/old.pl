% Older names, which SWI-Prolog keeps in its libraries backcomp, charsio, codesio and quintus.

:- module(old,
          [ concat/3, concat_atom/2, concat_atom/3, substring/4, atom_char/2, 'C'/3, proper_list/1, simple/1,
            apply/2, checklist/2, sublist/3, on_exception/3, raise_exception/1, write_ln/1, sformat/2, sformat/3,
            format_to_chars/3, format_to_codes/3, atom_to_chars/2, number_to_chars/2, write_to_chars/2,
            write_to_codes/2, with_output_to_chars/2, with_output_to_codes/2, read_from_chars/2, read_from_codes/2,
            read_term_from_chars/3, read_term_from_codes/3, subsumes/2, garbage_collect/0
          ]).

%!  garbage_collect is det.
%
%   The machine manages its memory without this hint.

garbage_collect.

%!  subsumes(?General, @Specific) is semidet.

subsumes(General, Specific) :-
    subsumes_term(General, Specific),
    General = Specific.

%!  concat(?Front, ?Back, ?Atom) is nondet.

concat(Front, Back, Atom) :-
    atom_concat(Front, Back, Atom).

%!  concat_atom(?Parts, ?Atom) is nondet.
%!  concat_atom(?Parts, +Separator, ?Atom) is semidet.

concat_atom(Parts, Atom) :-
    (   Parts = [Front, Back]
    ->  atom_concat(Front, Back, Atom)
    ;   atomic_list_concat(Parts, Atom)
    ).

concat_atom(Parts, Separator, Atom) :-
    atomic_list_concat(Parts, Separator, Atom).

%!  substring(+Text, +First, ?Length, ?Part) is nondet.
%
%   First counts from 1.

substring(Text, First, Length, Part) :-
    Before is First - 1,
    sub_string(Text, Before, Length, _, Part).

%!  atom_char(?Char, ?Code) is det.
%!  'C'(?Words, ?Word, ?Rest) is semidet.
%!  proper_list(@Term) is semidet.
%!  simple(@Term) is semidet.

atom_char(Char, Code) :- char_code(Char, Code).
'C'([Word|Rest], Word, Rest).
proper_list(Term) :- is_list(Term).
simple(Term) :- \+ compound(Term).

%!  apply(:Closure, +Arguments) is nondet.

apply(Closure, Arguments) :-
    must_be(list, Arguments),
    plain_head(Closure, Plain),
    Plain =.. Front,
    append(Front, Arguments, Parts),
    Goal =.. Parts,
    call(Goal).

%!  checklist(:Test, ?List) is nondet.
%!  sublist(:Test, +List, ?Passed) is semidet.

checklist(Test, List) :- maplist(Test, List).
sublist(Test, List, Passed) :- include(Test, List, Found), Passed = Found.

%!  on_exception(?Catcher, :Goal, :Recovery) is nondet.
%!  raise_exception(+Ball) is erroneous.

on_exception(Catcher, Goal, Recovery) :- catch(Goal, Catcher, Recovery).
raise_exception(Ball) :- throw(Ball).

% Writing. Where a name says chars, it means codes.

write_ln(Term) :- writeln(Term).
sformat(String, Format) :- sformat(String, Format, []).
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).
format_to_chars(Format, Arguments, Codes) :- format_to_codes(Format, Arguments, Codes).
format_to_codes(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).
atom_to_chars(Atom, Codes) :- atom_codes(Atom, Codes).
number_to_chars(Number, Codes) :- write_to_codes(Number, Codes).
write_to_chars(Term, Codes) :- write_to_codes(Term, Codes).
write_to_codes(Term, Codes) :- format_to_codes("~w", [Term], Codes).
with_output_to_chars(Goal, Codes) :- with_output_to_codes(Goal, Codes).
with_output_to_codes(Goal, Codes) :- with_output_to(codes(Codes), Goal).

% Reading.

read_from_chars(Codes, Term) :- read_from_codes(Codes, Term).
read_from_codes(Codes, Term) :- ( Codes = [] -> Term = end_of_file ; atom_to_term(Codes, Term, _) ).
read_term_from_chars(Codes, Term, Options) :- read_term_from_atom(Codes, Term, Options).
read_term_from_codes(Codes, Term, Options) :- read_term_from_atom(Codes, Term, Options).
