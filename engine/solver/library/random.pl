% The predicates of SWI-Prolog's library(random).

:- module(random,
          [ random/1, random/3, random_between/3, maybe/0, maybe/1, random_member/2, random_select/3,
            random_permutation/2
          ]).

%!  random(-Float) is det.

random(Float) :-
    Float is random_float.

%!  random(+Low, +High, -Number) is det.
%
%   Number is less than High. It is an integer if both bounds are.

random(Low, High, Number) :-
    must_be(number, Low),
    must_be(number, High),
    (   integer(Low),
        integer(High)
    ->  Number is Low + random(High - Low)
    ;   Number is Low + random_float * (High - Low)
    ).

%!  random_between(+Low, +High, -Integer) is semidet.

random_between(Low, High, Integer) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    Integer is Low + random(High - Low + 1).

%!  maybe is semidet.
%!  maybe(+Probability) is semidet.

maybe :-
    maybe(0.5).

maybe(Probability) :-
    must_be(between(0.0, 1.0), Probability),
    random_float < Probability.

%!  random_member(-Element, +List) is semidet.

random_member(Element, List) :-
    must_be_list(List),
    length(List, Length),
    random_between(1, Length, Index),
    nth1(Index, List, Element).

%!  random_select(?Element, ?List, ?Others) is semidet.

random_select(Element, List, Others) :-
    (   is_list(List)
    ->  length(List, Length)
    ;   is_list(Others)
    ->  length([Element|Others], Length)
    ;   must_be_list(List)
    ),
    random_between(1, Length, Index),
    nth1(Index, List, Element, Others).

%!  random_permutation(?List, ?Shuffled) is det.

random_permutation(List, Shuffled) :-
    (   is_list(List)
    ->  with_random_keys(List, Pairs),
        keysort(Pairs, Sorted),
        pairs_values(Sorted, Shuffled)
    ;   is_list(Shuffled)
    ->  random_permutation(Shuffled, List)
    ;   must_be_list(List)
    ).

with_random_keys([], []).
with_random_keys([X|Xs], [Key-X|Pairs]) :-
    Key is random_float,
    with_random_keys(Xs, Pairs).
