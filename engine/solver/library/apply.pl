% The predicates of SWI-Prolog's library(apply). Each hands on to one that has a list first, for indexing.

:- module(apply,
          [ include/3, exclude/3, partition/4, partition/5, maplist/2, maplist/3, maplist/4, maplist/5,
            convlist/3, foldl/4, foldl/5, foldl/6, foldl/7, scanl/4, scanl/5
          ]).

%!  include(:Test, +List, -Passed) is det.

include(Test, List, Passed) :-
    elements_passing(List, Test, Passed).

elements_passing([], _, []).
elements_passing([X|Xs], Test, Passed) :-
    ( call(Test, X) -> Passed = [X|Later] ; Passed = Later ),
    elements_passing(Xs, Test, Later).

%!  exclude(:Test, +List, -Failed) is det.

exclude(Test, List, Failed) :-
    elements_failing(List, Test, Failed).

elements_failing([], _, []).
elements_failing([X|Xs], Test, Failed) :-
    ( call(Test, X) -> Failed = Later ; Failed = [X|Later] ),
    elements_failing(Xs, Test, Later).

%!  partition(:Test, +List, -Passed, -Failed) is det.

partition(Test, List, Passed, Failed) :-
    split_by_test(List, Test, Passed, Failed).

split_by_test([], _, [], []).
split_by_test([X|Xs], Test, Passed0, Failed0) :-
    (   call(Test, X)
    ->  Passed0 = [X|Passed], Failed0 = Failed
    ;   Passed0 = Passed, Failed0 = [X|Failed]
    ),
    split_by_test(Xs, Test, Passed, Failed).

%!  partition(:Order, +List, -Less, -Equal, -Greater) is nondet.

partition(Order, List, Less, Equal, Greater) :-
    split_by_order(List, Order, Less, Equal, Greater).

split_by_order([], _, [], [], []).
split_by_order([X|Xs], Order, Less0, Equal0, Greater0) :-
    call(Order, X, Relation),
    (   Relation = (<)
    ->  Less0 = [X|Less], Equal0 = Equal, Greater0 = Greater
    ;   Relation = (=)
    ->  Less0 = Less, Equal0 = [X|Equal], Greater0 = Greater
    ;   Relation = (>)
    ->  Less0 = Less, Equal0 = Equal, Greater0 = [X|Greater]
    ;   type_error(oneof([<, =, >]), Relation)
    ),
    split_by_order(Xs, Order, Less, Equal, Greater).

%!  convlist(:Goal, +Xs, -Ys) is det.

convlist(Goal, Xs, Ys) :-
    converted_elements(Xs, Goal, Ys).

converted_elements([], _, []).
converted_elements([X|Xs], Goal, Ys) :-
    ( call(Goal, X, Y) -> Ys = [Y|Later] ; Ys = Later ),
    converted_elements(Xs, Goal, Later).

%!  maplist(:Goal, ?Xs) is nondet.
%!  maplist(:Goal, ?Xs, ?Ys) is nondet.
%!  maplist(:Goal, ?Xs, ?Ys, ?Zs) is nondet.
%!  maplist(:Goal, ?Xs, ?Ys, ?Zs, ?Ws) is nondet.

maplist(Goal, Xs) :-
    map_elements(Xs, Goal).

maplist(Goal, Xs, Ys) :-
    map_elements(Xs, Ys, Goal).

maplist(Goal, Xs, Ys, Zs) :-
    map_elements(Xs, Ys, Zs, Goal).

maplist(Goal, Xs, Ys, Zs, Ws) :-
    map_elements(Xs, Ys, Zs, Ws, Goal).

map_elements([], _).
map_elements([X|Xs], Goal) :-
    call(Goal, X),
    map_elements(Xs, Goal).

map_elements([], [], _).
map_elements([X|Xs], [Y|Ys], Goal) :-
    call(Goal, X, Y),
    map_elements(Xs, Ys, Goal).

map_elements([], [], [], _).
map_elements([X|Xs], [Y|Ys], [Z|Zs], Goal) :-
    call(Goal, X, Y, Z),
    map_elements(Xs, Ys, Zs, Goal).

map_elements([], [], [], [], _).
map_elements([X|Xs], [Y|Ys], [Z|Zs], [W|Ws], Goal) :-
    call(Goal, X, Y, Z, W),
    map_elements(Xs, Ys, Zs, Ws, Goal).

%!  foldl(:Goal, ?Xs, +V0, -V) is nondet.
%!  foldl(:Goal, ?Xs, ?Ys, +V0, -V) is nondet.
%!  foldl(:Goal, ?Xs, ?Ys, ?Zs, +V0, -V) is nondet.
%!  foldl(:Goal, ?Xs, ?Ys, ?Zs, ?Ws, +V0, -V) is nondet.

foldl(Goal, Xs, V0, V) :-
    fold_elements(Xs, Goal, V0, V).

foldl(Goal, Xs, Ys, V0, V) :-
    fold_elements(Xs, Ys, Goal, V0, V).

foldl(Goal, Xs, Ys, Zs, V0, V) :-
    fold_elements(Xs, Ys, Zs, Goal, V0, V).

foldl(Goal, Xs, Ys, Zs, Ws, V0, V) :-
    fold_elements(Xs, Ys, Zs, Ws, Goal, V0, V).

fold_elements([], _, V, V).
fold_elements([X|Xs], Goal, V0, V) :-
    call(Goal, X, V0, V1),
    fold_elements(Xs, Goal, V1, V).

fold_elements([], [], _, V, V).
fold_elements([X|Xs], [Y|Ys], Goal, V0, V) :-
    call(Goal, X, Y, V0, V1),
    fold_elements(Xs, Ys, Goal, V1, V).

fold_elements([], [], [], _, V, V).
fold_elements([X|Xs], [Y|Ys], [Z|Zs], Goal, V0, V) :-
    call(Goal, X, Y, Z, V0, V1),
    fold_elements(Xs, Ys, Zs, Goal, V1, V).

fold_elements([], [], [], [], _, V, V).
fold_elements([X|Xs], [Y|Ys], [Z|Zs], [W|Ws], Goal, V0, V) :-
    call(Goal, X, Y, Z, W, V0, V1),
    fold_elements(Xs, Ys, Zs, Ws, Goal, V1, V).

%!  scanl(:Goal, ?Xs, +V0, -Vs) is nondet.
%!  scanl(:Goal, ?Xs, ?Ys, +V0, -Vs) is nondet.

scanl(Goal, Xs, V0, [V0|Vs]) :-
    scan_elements(Xs, Goal, V0, Vs).

scanl(Goal, Xs, Ys, V0, [V0|Vs]) :-
    scan_elements(Xs, Ys, Goal, V0, Vs).

scan_elements([], _, _, []).
scan_elements([X|Xs], Goal, V0, [V1|Vs]) :-
    call(Goal, X, V0, V1),
    scan_elements(Xs, Goal, V1, Vs).

scan_elements([], [], _, _, []).
scan_elements([X|Xs], [Y|Ys], Goal, V0, [V1|Vs]) :-
    call(Goal, X, Y, V0, V1),
    scan_elements(Xs, Ys, Goal, V1, Vs).
