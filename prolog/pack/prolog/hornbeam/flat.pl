:- module(hornbeam_flat, [flat/2, unflat/2]).

/** <module> Terms as flat postfix lists

This is how they cross to and from Python, as readers and writers on both sides recurse on nested text.
*/

:- autoload(library(apply), [foldl/4]).
:- autoload(library(lists), [append/3, reverse/2]).

%!  unflat(+Flat, -Term) is det.
%
%   In Flat, f(Name, Arity) joins the terms before it, v(Variable) is a variable, and the rest are
%   constants. In both directions a dict crosses as '$dict'(Tag, Pairs).

unflat(Flat, Term) :-
    foldl(push, Flat, [], [Term]).

push(v(Variable), Stack, [Variable|Stack]) :-
    !.
push(f(Name, Arity), Stack0, [Term|Stack]) :-
    !,
    length(Reversed, Arity),
    append(Reversed, Stack, Stack0),
    reverse(Reversed, Args),
    (   Name == '$dict',
        Args = [Tag, Pairs],
        catch(dict_pairs(Dict, Tag, Pairs), error(_, _), fail)
    ->  Term = Dict
    ;   compound_name_arguments(Term, Name, Args)
    ).
push(Constant, Stack, [Constant|Stack]).

%!  flat(+Term, -Flat) is det.
%
%   Flat holds only integers and lists of integers, so it prints as JSON and no text needs escapes.
%   An integer is itself, [] is itself, and another list has a tag first: 0 for a variable and its
%   number, 1 for an atom, 2 for a string, 3 for another number, 4 for a proper list of so many terms,
%   and 5 for a functor and its arity. Text is character codes.

flat(Term, Flat) :-
    term_variables(Term, Variables),
    foldl(mark, Variables, 0, _),
    parts(Term, Flat, []).

mark(Variable, Number, Next) :-
    put_attr(Variable, hornbeam_flat, Number),
    Next is Number + 1.

parts(Term, Flat, Rest) :-
    (   get_attr(Term, hornbeam_flat, Number)
    ->  Flat = [[0, Number]|Rest]
    ;   \+ compound(Term)
    ->  constant(Term, Part),
        Flat = [Part|Rest]
    ;   is_dict(Term)
    ->  dict_pairs(Term, Tag, Pairs),
        parts('$dict'(Tag, Pairs), Flat, Rest)
    ;   is_list(Term)
    ->  length(Term, Length),
        foldl(parts, Term, Flat, [[4, Length]|Rest])
    ;   compound_name_arguments(Term, Name, Args),
        length(Args, Arity),
        format(codes(Codes), "~w", [Name]),
        foldl(parts, Args, Flat, [[5, Arity|Codes]|Rest])
    ).

constant(Term, Part) :-
    (   ( Term == [] ; integer(Term), abs(Term) < 1 << 62 )
    ->  Part = Term
    ;   number(Term)
    ->  number_codes(Term, Codes),
        Part = [3|Codes]
    ;   string(Term)
    ->  string_codes(Term, Codes),
        Part = [2|Codes]
    ;   format(codes(Codes), "~w", [Term]),
        Part = [1|Codes]
    ).
