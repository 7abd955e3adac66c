% The nonterminals of SWI-Prolog's library(dcg/high_order).

:- module(dcg_high_order, [sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3]).

:- meta_predicate
    sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?), optional(//, //, ?, ?),
    foreach(0, //, ?, ?), foreach(0, //, //, ?, ?).

sequence(Element, [X|Xs]) --> call(Element, X), sequence(Element, Xs).
sequence(_, []) --> [].

sequence(Element, Separator, Xs) --> separated(Element, Separator, Xs).

% An unknown list is empty only if no element is there, and once a separator has been seen, an element must follow.
separated(Element, Separator, Xs) --> { nonvar(Xs) }, !, given(Xs, Element, Separator).
separated(Element, Separator, Xs) -->
    (   call(Element, X)
    *-> ( Separator -> !, some(Element, Separator, Rest) ; { Rest = [] } ),
        { Xs = [X|Rest] }
    ;   { Xs = [] }
    ).

some(Element, Separator, [X|Xs]) -->
    call(Element, X),
    ( Separator -> !, some(Element, Separator, Xs) ; { Xs = [] } ).

given([], _, _) --> [].
given([X|Xs], Element, Separator) -->
    call(Element, X),
    ( { Xs == [] } -> [] ; Separator, separated(Element, Separator, Xs) ).

sequence(Open, Element, Separator, Close, Xs) --> Open, sequence(Element, Separator, Xs), Close, !.

optional(Match, _) --> Match, !.
optional(_, Default) --> Default, !.

foreach(Generator, Element) --> foreach(Generator, Element, []).

% Each solution has its own instance of the element and the separator. They share what the generator does not bind.
foreach(Generator, Element, Separator) -->
    { term_variables(Generator, Bound), term_variables(Bound-Element-Separator, All), after(Bound, All, Shared),
      findall(instance(Shared, Element, Separator), Generator, Instances) },
    each(Instances, Shared).

after([], Rest, Rest).
after([_|Prefix], [_|List], Rest) :- after(Prefix, List, Rest).

each([], _) --> [].
each([instance(Shared, Element, Separator)|Rest], Shared) -->
    Element,
    (   { Rest == [] }
    ->  []
    ;   Separator, each(Rest, Shared)
    ).
