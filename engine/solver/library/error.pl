% The predicates of SWI-Prolog's library(error), and those of library(debug) that a grammar may call.

:- module(error,
          [ instantiation_error/1, uninstantiation_error/1, type_error/2, domain_error/2, existence_error/2,
            existence_error/3, permission_error/3, representation_error/1, resource_error/1, syntax_error/1,
            must_be/2, is_of_type/2, assertion/1, debug/3, debugging/1
          ]).

%!  instantiation_error(+Term) is erroneous.
%!  uninstantiation_error(+Culprit) is erroneous.
%!  type_error(+Type, +Culprit) is erroneous.
%!  domain_error(+Domain, +Culprit) is erroneous.
%!  existence_error(+Kind, +Culprit) is erroneous.
%!  existence_error(+Kind, +Culprit, +Set) is erroneous.
%!  permission_error(+Action, +Kind, +Culprit) is erroneous.
%!  representation_error(+Limit) is erroneous.
%!  resource_error(+Resource) is erroneous.
%!  syntax_error(+Message) is erroneous.

instantiation_error(_) :- throw_formal(instantiation_error).
uninstantiation_error(Culprit) :- throw_formal(uninstantiation_error(Culprit)).
type_error(Type, Culprit) :- throw_formal(type_error(Type, Culprit)).
domain_error(Domain, Culprit) :- throw_formal(domain_error(Domain, Culprit)).
existence_error(Kind, Culprit) :- throw_formal(existence_error(Kind, Culprit)).
existence_error(Kind, Culprit, Set) :- throw_formal(existence_error(Kind, Culprit, Set)).
permission_error(Action, Kind, Culprit) :- throw_formal(permission_error(Action, Kind, Culprit)).
representation_error(Limit) :- throw_formal(representation_error(Limit)).
resource_error(Resource) :- throw_formal(resource_error(Resource)).
syntax_error(Message) :- throw_formal(syntax_error(Message)).

throw_formal(Formal) :-
    throw(error(Formal, _)).

%!  must_be(+Type, @Term) is det.

must_be(Type, Term) :-
    (   is_of_type(Type, Term)
    ->  true
    ;   type_complaint(Type, Term)
    ).

must_be_list(Term) :-
    (   is_list(Term)
    ->  true
    ;   list_complaint(list, Term)
    ).

type_complaint(Type, Term) :-
    (   Type == var
    ->  uninstantiation_error(Term)
    ;   Type == list_or_partial_list
    ->  type_error(list, Term)
    ;   list_type(Type, ListType)
    ->  list_complaint(ListType, Term)
    ;   (   var(Term)
        ;   \+ ground(Term),
            memberchk(Type, [ground, oneof(_), text, string, rational])
        )
    ->  instantiation_error(Term)
    ;   type_error(Type, Term)
    ).

list_type(list, list).
list_type(list(Type), list(Type)).
list_type(chars, list(char)).
list_type(codes, list(code)).

list_complaint(Type, Term) :-
    (   is_list(Term)
    ->  Type = list(ElementType),
        member(Element, Term),
        \+ is_of_type(ElementType, Element),
        type_complaint(ElementType, Element)
    ;   is_list_or_partial(Term)
    ->  instantiation_error(Term)
    ;   type_error(Type, Term)
    ).

%!  is_of_type(+Type, @Term) is semidet.
%
%   Other libraries add types of their own, so one that is not known here is left to SWI-Prolog.

is_of_type(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   passes_type_test(Type, Term)
    ->  true
    ;   \+ known_type(Type),
        '$needs_prolog'(is_of_type/2)
    ).

known_type(Type) :-
    memberchk(Type,
              [ atom, atomic, between(_, _), boolean, callable, char, chars, code, codes, compound, constant,
                float, ground, integer, list, list(_), list_or_partial_list, negative_integer, nonneg, nonvar,
                number, oneof(_), pair, positive_integer, proper_list, rational, string, symbol, text, var
              ]).

passes_type_test(any, _).
passes_type_test(atom, X) :- atom(X).
passes_type_test(atomic, X) :- atomic(X).
passes_type_test(between(Low, High), X) :-
    (   integer(Low)
    ->  integer(X), between(Low, High, X)
    ;   number(X), Low =< X, X =< High
    ).
passes_type_test(boolean, X) :- atom(X), memberchk(X, [true, false]).
passes_type_test(callable, X) :- callable(X).
passes_type_test(char, X) :- atom(X), atom_length(X, 1).
passes_type_test(chars, X) :- '$is_text_list'(X), ( X = [First|_] -> atom(First) ; true ).
passes_type_test(code, X) :- integer(X), between(0, 0x10FFFF, X).
passes_type_test(codes, X) :- '$is_text_list'(X), ( X = [First|_] -> integer(First) ; true ).
passes_type_test(compound, X) :- compound(X).
passes_type_test(constant, X) :- atomic(X).
passes_type_test(float, X) :- float(X).
passes_type_test(ground, X) :- ground(X).
passes_type_test(integer, X) :- integer(X).
passes_type_test(list, X) :- is_list(X).
passes_type_test(list(Type), X) :- is_list(X), forall(member(Element, X), is_of_type(Type, Element)).
passes_type_test(list_or_partial_list, X) :- is_list_or_partial(X).
passes_type_test(negative_integer, X) :- integer(X), X < 0.
passes_type_test(nonneg, X) :- integer(X), X >= 0.
passes_type_test(nonvar, X) :- nonvar(X).
passes_type_test(number, X) :- number(X).
passes_type_test(oneof(Choices), X) :- ground(X), \+ \+ memberchk(X, Choices).
passes_type_test(pair, X) :- nonvar(X), X = _-_.
passes_type_test(positive_integer, X) :- integer(X), X > 0.
passes_type_test(proper_list, X) :- is_list(X).
passes_type_test(rational, X) :- rational(X).
passes_type_test(string, X) :- string(X).
passes_type_test(symbol, X) :- atom(X).
passes_type_test(text, X) :- ( atom(X) ; string(X) ; passes_type_test(chars, X) ; passes_type_test(codes, X) ).
passes_type_test(var, X) :- var(X).

is_list_or_partial(Term) :-
    (   var(Term)
    ->  true
    ;   Term = [_|Rest]
    ->  is_list_or_partial(Rest)
    ;   Term == []
    ).

%!  assertion(:Goal) is det.

assertion(Goal) :-
    (   \+ catch(Goal, _, fail)
    ->  throw_formal(assertion_error(fail, user:Goal))
    ;   true
    ).

%!  debug(+Topic, +Format, +Arguments) is det.
%!  debugging(+Topic) is failure.
%
%   No topic is on, as no directive is run.

debug(_, _, _).

debugging(_) :-
    fail.
