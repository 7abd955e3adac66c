% The nonterminals of SWI-Prolog's library(dcg/high_order).

:- module(dcg_high_order, [sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3]).

sequence(Element, [X|Xs]) --> call(Element, X), sequence(Element, Xs).
sequence(_, []) --> [].

% It is empty only if no element is there, and once a separator has been seen, an element must follow.
sequence(Element, Separator, Xs) --> { nonvar(Xs) }, !, given(Xs, Element, Separator).
sequence(Element, Separator, Xs) -->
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
    ( { Xs == [] } -> [] ; Separator, given(Xs, Element, Separator) ).

sequence(Open, Element, Separator, Close, Xs) --> Open, sequence(Element, Separator, Xs), Close, !.

optional(Match, _) --> Match, !.
optional(_, Default) --> Default, !.

foreach(Generator, Element) --> foreach(Generator, Element, []).

foreach(Generator, Element, Separator) -->
    { term_variables(Generator, Bound), term_variables(Bound-Element, All), append(Bound, Free, All),
      findall(Free-Element, Generator, Instances) },
    each(Instances, Free, Separator).

each([], _, _) --> [].
each([Free-Body|Rest], Free, Separator) -->
    Body,
    (   { Rest == [] }
    ->  []
    ;   Separator, each(Rest, Free, Separator)
    ).
