% string_lines/2 of SWI-Prolog's library(strings), and the older names that its library(backcomp) keeps.

:- module(strings, [string_lines/2, concat/3, concat_atom/2, concat_atom/3]).

%!  string_lines(?String, ?Lines) is det.

string_lines(String, Lines) :-
    (   nonvar(String)
    ->  split_string(String, "\n", "", Fields),
        ( append(Lines, [""], Fields) -> true ; Lines = Fields )
    ;   must_be_list(Lines),
        append(Lines, [""], Fields),
        atomic_list_concat(Fields, '\n', Atom),
        atom_string(Atom, String)
    ).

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
