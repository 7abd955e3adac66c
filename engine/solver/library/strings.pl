% string_lines/2 of SWI-Prolog's library(strings), and a few of its built-ins on text.

:- module(strings, [string_lines/2, atom_prefix/2, atomics_to_string/2, atomics_to_string/3]).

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

%!  atom_prefix(+Text, +Prefix) is semidet.

atom_prefix(Text, Prefix) :-
    atom_length(Prefix, Length),
    sub_atom(Text, 0, Length, _, Prefix).

%!  atomics_to_string(+Parts, ?String) is semidet.
%!  atomics_to_string(+Parts, +Separator, ?String) is semidet.

atomics_to_string(Parts, String) :-
    atomics_to_string(Parts, '', String).

atomics_to_string(Parts, Separator, String) :-
    atomic_list_concat(Parts, Separator, Atom),
    atom_string(Atom, Joined),
    String = Joined.
