% Reified conditions, as in the library(reif) of Scryer Prolog and of SWI-Prolog's pack.
%
% A condition is a closure whose last argument becomes true or false.

:- module(reif, [if_/3, (=)/3, (',')/3, (;)/3, dif/3, cond_t/3, memberd_t/3, tfilter/3, tpartition/4, tmember/2,
                 tmember_t/3]).

:- meta_predicate
    if_(1, 0, 0), ','(1, 1, ?), ;(1, 1, ?), cond_t(1, 0, ?), tfilter(2, ?, ?), tpartition(2, ?, ?, ?), tmember(2, ?),
    tmember_t(2, ?, ?).

%!  if_(:Condition, :Then, :Else) is nondet.

if_(Condition, Then, Else) :-
    call(Condition, Truth),
    (   Truth == true
    ->  call(Then)
    ;   Truth == false
    ->  call(Else)
    ;   must_be(boolean, Truth)
    ).

%!  =(?X, ?Y, ?Truth) is nondet.
%!  dif(?X, ?Y, ?Truth) is nondet.

=(X, Y, Truth) :-
    (   X == Y
    ->  Truth = true
    ;   X \= Y
    ->  Truth = false
    ;   Truth-X = true-Y
    ;   Truth = false,
        dif(X, Y)
    ).

dif(X, Y, Truth) :- if_(X = Y, Truth = false, Truth = true).

%!  ','(:Left, :Right, ?Truth) is nondet.
%!  ;(:Left, :Right, ?Truth) is nondet.
%!  cond_t(:Condition, :Then, ?Truth) is nondet.

','(Left, Right, Truth) :- if_(Left, call(Right, Truth), Truth = false).
;(Left, Right, Truth) :- if_(Left, Truth = true, call(Right, Truth)).
cond_t(Condition, Then, Truth) :- if_(Condition, ( Then, Truth = true ), Truth = false).

%!  memberd_t(?X, ?List, ?Truth) is nondet.
%!  tmember(:Condition, ?List) is nondet.
%!  tmember_t(:Condition, ?List, ?Truth) is nondet.

memberd_t(X, List, Truth) :- tmember_t(=(X), List, Truth).
tmember(Condition, List) :- tmember_t(Condition, List, true).

tmember_t(_, [], false).
tmember_t(Condition, [X|Xs], Truth) :- if_(call(Condition, X), Truth = true, tmember_t(Condition, Xs, Truth)).

%!  tfilter(:Condition, ?List, ?Kept) is nondet.
%!  tpartition(:Condition, ?List, ?Kept, ?Others) is nondet.

tfilter(Condition, List, Kept) :- tpartition(Condition, List, Kept, _).

tpartition(_, [], [], []).
tpartition(Condition, [X|Xs], Kept, Others) :-
    if_(call(Condition, X), Kept-Others = [X|MoreKept]-MoreOthers, Kept-Others = MoreKept-[X|MoreOthers]),
    tpartition(Condition, Xs, MoreKept, MoreOthers).
