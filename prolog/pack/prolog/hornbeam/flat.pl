:- module(hornbeam_flat, [flat/3, write_flat/2, read_flat/2, flat_stream/1]).

/** <module> The flat form in which terms cross to and from Python

Readers and writers on both sides recurse on nested text. So a term crosses as a row of integers, in prefix order,
and one text, which holds its atoms and strings end to end and needs no escapes. An integer is 8 * N + Tag:

    | Tag | It stands for |
    | 0   | the integer N |
    | 1   | the variable with the number N, counted from 0 in order of appearance |
    | 2   | an atom, which is the next N characters of the text |
    | 3   | a string of N characters |
    | 4   | any other number, written in N characters |
    | 5   | [] if N is 0; otherwise a list, whose N elements and tail follow |
    | 6   | a compound term, whose name and N arguments follow |
    | 7   | the list of the codes of N characters |

A dict crosses as '$dict'(Tag, Pairs). A message is a line with the length of the text, a line with the integers
between commas, and the text. wire.py is the Python side.
*/

% This flag holds only for this file.
:- set_prolog_flag(optimise, true).

%!  flat_stream(+Stream) is det.
%
%   Prepare Stream for messages, in which every character must stay as it is.

flat_stream(Stream) :-
    set_stream(Stream, encoding(utf8)),
    set_stream(Stream, newline(posix)).

%!  write_flat(+Out, +Term) is det.

write_flat(Out, Term) :-
    flat(Term, Row, Text),
    string_length(Text, Length),
    format(Out, "~d~n~w~n~w", [Length, Row, Text]),
    flush_output(Out).

%!  flat(+Term, -Row:string, -Text:string) is det.
%
%   Term must be acyclic. Its attributes are left out. Two terms have the same flat form if they are variants.

flat(Term, Row, Text) :-
    findall(Row0-Text0, marked_flat(Term, Row0, Text0), [Row-Text]).

marked_flat(Term, Row, Text) :-
    term_variables(Term, Variables),
    mark(Variables, 1),
    parts(Term, Integers, [], Pieces, []),
    atomic_list_concat(Integers, ',', Joined),
    atom_string(Joined, Row),
    atomics_to_string(Pieces, Text).

mark([], _).
mark([Variable|Variables], Code) :-
    put_attr(Variable, hornbeam_flat, Code),
    Next is Code + 8,
    mark(Variables, Next).

% parts(+Term, -Integers, ?IntegersTail, -Pieces, ?PiecesTail)
parts(Term, [Code|Is0], Is, Ps0, Ps) :-
    (   var(Term)
    ->  get_attr(Term, hornbeam_flat, Code), Is0 = Is, Ps0 = Ps
    ;   compound(Term)
    ->  compound_parts(Term, Code, Is0, Is, Ps0, Ps)
    ;   Term == []
    ->  Code = 5, Is0 = Is, Ps0 = Ps
    ;   atom(Term)
    ->  atom_length(Term, Length),
        Code is 8 * Length + 2, Is0 = Is, Ps0 = [Term|Ps]
    ;   integer(Term), abs(Term) < 1 << 56
    ->  Code is 8 * Term, Is0 = Is, Ps0 = Ps
    ;   written(Term, Tag, Piece),
        string_length(Piece, Length),
        Code is 8 * Length + Tag, Is0 = Is, Ps0 = [Piece|Ps]
    ).

% A blob, such as a stream, crosses as the atom that shows it.
written(Term, Tag, Piece) :-
    (   string(Term)
    ->  Tag = 3, Piece = Term
    ;   number(Term)
    ->  Tag = 4, number_codes(Term, Codes), string_codes(Piece, Codes)
    ;   Tag = 2, format(string(Piece), "~w", [Term])
    ).

compound_parts(Term, Code, Is0, Is, Ps0, Ps) :-
    (   Term = [First|_]
    ->  (   integer(First), are_codes(Term)
        ->  string_codes(Piece, Term),
            string_length(Piece, Length),
            Code is 8 * Length + 7, Is0 = Is, Ps0 = [Piece|Ps]
        ;   elements(Term, 5, Code, Is0, Is, Ps0, Ps)
        )
    ;   compound_name_arguments(Term, Name, Args),
        (   atom(Name), Name \== []
        ->  Piece = Name
        ;   \+ is_dict(Term),
            written(Name, _, Piece)
        )
    ->  atom_length(Piece, Length),
        NameCode is 8 * Length + 2, Is0 = [NameCode|Is1], Ps0 = [Piece|Ps1],
        arguments(Args, 6, Code, Is1, Is, Ps1, Ps)
    ;   dict_pairs(Term, Tag, Pairs),
        compound_parts('$dict'(Tag, Pairs), Code, Is0, Is, Ps0, Ps)
    ).

% UTF-8 has no form for a surrogate.
are_codes(List) :-
    (   List == []
    ->  true
    ;   nonvar(List), List = [Code|Codes],
        integer(Code), Code >= 0,
        ( Code < 0xD800 -> true ; Code > 0xDFFF, Code =< 0x10FFFF ),
        are_codes(Codes)
    ).

elements(List, Code0, Code, Is0, Is, Ps0, Ps) :-
    (   nonvar(List), List = [Element|Elements]
    ->  parts(Element, Is0, Is1, Ps0, Ps1),
        Code1 is Code0 + 8,
        elements(Elements, Code1, Code, Is1, Is, Ps1, Ps)
    ;   Code = Code0,
        parts(List, Is0, Is, Ps0, Ps)
    ).

arguments([], Code, Code, Is, Is, Ps, Ps).
arguments([Arg|Args], Code0, Code, Is0, Is, Ps0, Ps) :-
    parts(Arg, Is0, Is1, Ps0, Ps1),
    Code1 is Code0 + 8,
    arguments(Args, Code1, Code, Is1, Is, Ps1, Ps).

%!  read_flat(+In, -Term) is semidet.
%
%   Read one message. It fails at the end of the stream.

read_flat(In, Term) :-
    read_string(In, "\n", "", 0'\n, _),
    read_string(In, "\n", "", 0'\n, Row),
    atomics_to_string(["[", Row, "]"], List),
    term_string(Integers, List),
    length(Integers, MaxVariables),
    functor(Variables, variables, MaxVariables),
    term(Term, from(In, Variables), Integers, []).

term(Term, Source, [Code|Is0], Is) :-
    Tag is Code /\ 7,
    N is Code >> 3,
    term(Tag, N, Term, Source, Is0, Is).

term(0, N, N, _, Is, Is).
term(1, N, Variable, from(_, Variables), Is, Is) :-
    Place is N + 1,
    arg(Place, Variables, Variable).
term(2, N, Atom, Source, Is, Is) :-
    piece(Source, N, Piece),
    atom_string(Atom, Piece).
term(3, N, String, Source, Is, Is) :-
    piece(Source, N, String).
term(4, N, Number, Source, Is, Is) :-
    piece(Source, N, Piece),
    number_string(Number, Piece).
term(5, N, List, Source, Is0, Is) :-
    (   N =:= 0
    ->  List = [], Is0 = Is
    ;   terms(N, List, Tail, Source, Is0, Is1),
        term(Tail, Source, Is1, Is)
    ).
term(6, N, Term, Source, Is0, Is) :-
    term(Name, Source, Is0, Is1),
    terms(N, Args, [], Source, Is1, Is),
    (   Name == '$dict',
        Args = [Tag, Pairs],
        catch(dict_pairs(Dict, Tag, Pairs), error(_, _), fail)
    ->  Term = Dict
    ;   compound_name_arguments(Term, Name, Args)
    ).
term(7, N, Codes, Source, Is, Is) :-
    piece(Source, N, Piece),
    string_codes(Piece, Codes).

terms(N, Terms, Tail, Source, Is0, Is) :-
    (   N =:= 0
    ->  Terms = Tail, Is0 = Is
    ;   Terms = [Term|Others],
        term(Term, Source, Is0, Is1),
        Left is N - 1,
        terms(Left, Others, Tail, Source, Is1, Is)
    ).

piece(from(In, _), Length, Piece) :-
    read_string(In, Length, Piece),
    string_length(Piece, Length).
