% The predicates of SWI-Prolog's library(ordsets). A set is a list in the standard order, without duplicates.

:- module(ordsets,
          [ is_ordset/1, list_to_ord_set/2, ord_empty/1, ord_seteq/2, ord_memberchk/2, ord_add_element/3,
            ord_del_element/3, ord_selectchk/3, ord_union/2, ord_union/3, ord_union/4, ord_intersection/2,
            ord_intersection/3, ord_intersection/4, ord_intersect/2, ord_intersect/3, ord_disjoint/2,
            ord_subtract/3, ord_symdiff/3, ord_subset/2
          ]).

%!  is_ordset(@Term) is semidet.

is_ordset(Term) :-
    is_list(Term),
    sort(Term, Sorted),
    Term == Sorted.

%!  list_to_ord_set(+List, -Set) is det.

list_to_ord_set(List, Set) :-
    sort(List, Set).

%!  ord_empty(?Set) is semidet.

ord_empty([]).

%!  ord_seteq(+Xs, +Ys) is semidet.

ord_seteq(Xs, Ys) :-
    Xs == Ys.

%!  ord_memberchk(@Element, +Set) is semidet.

ord_memberchk(Element, [X|Xs]) :-
    (   Element @> X
    ->  ord_memberchk(Element, Xs)
    ;   Element == X
    ).

%!  ord_add_element(+Set, +Element, -Larger) is det.

ord_add_element(Set, Element, Larger) :-
    ord_union(Set, [Element], Larger).

%!  ord_del_element(+Set, +Element, -Smaller) is det.

ord_del_element(Set, Element, Smaller) :-
    ord_subtract(Set, [Element], Smaller).

%!  ord_selectchk(+Element, ?Set, ?Others) is semidet.

ord_selectchk(Element, Set, Others) :-
    (   is_list(Set)
    ->  ord_memberchk(Element, Set),
        ord_del_element(Set, Element, Others)
    ;   \+ ord_memberchk(Element, Others),
        ord_add_element(Others, Element, Set)
    ).

%!  ord_union(+Sets, -Union) is det.

ord_union(Sets, Union) :-
    append(Sets, Elements),
    sort(Elements, Union).

%!  ord_union(+Xs, +Ys, -Union) is det.

ord_union([], Ys, Ys).
ord_union([X|Xs], Ys0, Union) :-
    (   Ys0 = [Y|Ys]
    ->  (   X @< Y
        ->  Union = [X|Later], ord_union(Xs, Ys0, Later)
        ;   X == Y
        ->  Union = [X|Later], ord_union(Xs, Ys, Later)
        ;   Union = [Y|Later], ord_union([X|Xs], Ys, Later)
        )
    ;   Ys0 = [],
        Union = [X|Xs]
    ).

%!  ord_union(+Xs, +Ys, -Union, -OnlyYs) is det.

ord_union(Xs, Ys, Union, OnlyYs) :-
    ord_union(Xs, Ys, Union),
    ord_subtract(Ys, Xs, OnlyYs).

%!  ord_intersection(+Sets, -Common) is semidet.

ord_intersection(Sets, Common) :-
    must_be(list(list), Sets),
    Sets = [First|Rest],
    common_to_all(Rest, First, Common).

common_to_all([], Common, Common).
common_to_all([Set|Sets], Common0, Common) :-
    ord_intersection(Common0, Set, Common1),
    common_to_all(Sets, Common1, Common).

%!  ord_intersection(+Xs, +Ys, -Common) is det.
%!  ord_intersect(+Xs, +Ys, -Common) is det.

ord_intersection(Xs, Ys, Common) :-
    split_by_membership(Xs, Ys, Common, _).

ord_intersect(Xs, Ys, Common) :-
    split_by_membership(Xs, Ys, Common, _).

%!  ord_intersection(+Xs, +Ys, -Common, -OnlyYs) is det.

ord_intersection(Xs, Ys, Common, OnlyYs) :-
    split_by_membership(Ys, Xs, Common, OnlyYs).

%!  ord_subtract(+Xs, +Ys, -OnlyXs) is det.

ord_subtract(Xs, Ys, OnlyXs) :-
    split_by_membership(Xs, Ys, _, OnlyXs).

split_by_membership([], _, [], []).
split_by_membership([X|Xs], Ys0, Common, OnlyXs) :-
    (   Ys0 = [Y|Ys]
    ->  (   X @< Y
        ->  OnlyXs = [X|Later], split_by_membership(Xs, Ys0, Common, Later)
        ;   X == Y
        ->  Common = [X|Later], split_by_membership(Xs, Ys, Later, OnlyXs)
        ;   split_by_membership([X|Xs], Ys, Common, OnlyXs)
        )
    ;   Ys0 = [],
        Common = [],
        OnlyXs = [X|Xs]
    ).

%!  ord_intersect(+Xs, +Ys) is semidet.
%!  ord_disjoint(+Xs, +Ys) is semidet.

ord_intersect(Xs, Ys) :-
    ord_intersection(Xs, Ys, [_|_]).

ord_disjoint(Xs, Ys) :-
    \+ ord_intersect(Xs, Ys).

%!  ord_symdiff(+Xs, +Ys, -InOne) is det.

ord_symdiff(Xs, Ys, InOne) :-
    ord_subtract(Xs, Ys, OnlyXs),
    ord_subtract(Ys, Xs, OnlyYs),
    ord_union(OnlyXs, OnlyYs, InOne).

%!  ord_subset(+Xs, +Ys) is semidet.

ord_subset(Xs, Ys) :-
    ord_subtract(Xs, Ys, []).
