% The library predicates of the solver. A grammar may define any of these for itself, so none calls
% another by a name that lacks a $.

A \= B :- \+ A = B.
A \=@= B :- \+ A =@= B.
not(Goal) :- \+ Goal.
once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
forall(Condition, Action) :- \+ ( Condition, \+ Action ).
_ ^ Goal :- call(Goal).
subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

findall(Template, Goal, List) :- '$findall'(Template, Goal, List, []).
findall(Template, Goal, List, Tail) :- '$findall'(Template, Goal, List, Tail).
'$findall'(Template, Goal, List, Tail) :-
    '$bag'(Bag),
    ( call(Goal), '$add'(Bag, Template), fail ; '$contents'(Bag, Tail, List) ).

phrase(Body, Words) :- '$derive_body'(Body, _, _, Words, []).
phrase(Body, Words, Rest) :- '$derive_body'(Body, _, _, Words, Rest).
'$derive_body'(Body, Trees, Tail, Words, Rest) :- '$body_goal'(Body, Trees, Tail, Words, Rest, Goal), call(Goal).

'$watched'(Call, Tree, Words, Rest) :-
    '$enter'(Call, Words, How),
    (   How = table
    ->  '$tabled'('$rules'(Call, Inner, Words, Left), Call, Words, Left, Inner, Rest, Tree)
    ;   '$rules'(Call, Tree, Words, Rest),
        '$leave'(How)
    ).

'$tabled'(Goal, Call, Words, Left, Inner, Rest, Tree) :-
    '$table'(Call, Words, Table, State),
    (   State == stale,
        '$rounds'(Table),
        call(Goal),
        '$record'(Table, Call, Left, Inner),
        fail
    ;   '$answer'(Table, Call, Rest, Tree)
    ).

append(A, B, C) :- '$append'(A, B, C).
'$append'([], List, List).
'$append'([X|Xs], List, [X|Ys]) :- '$append'(Xs, List, Ys).

append(Lists, List) :- '$concat'(Lists, List).
'$concat'([], []).
'$concat'([First|Lists], List) :- '$append'(First, Rest, List), '$concat'(Lists, Rest).

member(X, List) :- '$member'(List, X).
memberchk(X, List) :- '$member'(List, X), !.
'$member'([X|_], X).
'$member'([_|Xs], X) :- '$member'(Xs, X).

select(X, List, Rest) :- '$select'(List, X, Rest).
selectchk(X, List, Rest) :- '$select'(List, X, Found), !, Rest = Found.
'$select'([X|Xs], X, Xs).
'$select'([Y|Xs], X, [Y|Ys]) :- '$select'(Xs, X, Ys).

reverse(List, Reversed) :- '$reverse'(List, Reversed, [], Reversed).
'$reverse'([], [], Reversed, Reversed).
'$reverse'([X|Xs], [_|Bound], Done, Reversed) :- '$reverse'(Xs, Bound, [X|Done], Reversed).

last([X|Xs], Last) :- ( Xs = [], Last = X ; last(Xs, Last) ).

nth0(Index, List, X) :- '$nth'(List, 0, Index, X).
nth1(Index, List, X) :- '$nth'(List, 1, Index, X).
'$nth'([Y|Ys], At, Index, X) :-
    (   nonvar(Index), Index =< At
    ->  Index = At, X = Y
    ;   Index = At, X = Y
    ;   Next is At + 1, '$nth'(Ys, Next, Index, X)
    ).

sum_list(List, Sum) :- '$fold'(List, +, 0, Sum).
sumlist(List, Sum) :- '$fold'(List, +, 0, Sum).
max_list([X|Xs], Max) :- '$fold'(Xs, max, X, Max).
min_list([X|Xs], Min) :- '$fold'(Xs, min, X, Min).
'$fold'([], _, Value, Value).
'$fold'([X|Xs], Name, Value0, Value) :- Sum =.. [Name, Value0, X], Value1 is Sum, '$fold'(Xs, Name, Value1, Value).

numlist(Low, High, List) :- Low =< High, '$findall'(N, between(Low, High, N), List, []).

delete(List, X, Kept) :- '$partition'(List, '$unifiable'(X), _, Kept).
subtract(List, Others, Kept) :- '$partition'(List, '$among'(Others), _, Kept).
intersection(List, Others, Kept) :- '$partition'(List, '$among'(Others), Kept, _).
union(List, Others, Union) :- '$partition'(List, '$among'(Others), _, New), '$append'(New, Others, Union).
include(Test, List, Kept) :- '$partition'(List, Test, Kept, _).
exclude(Test, List, Kept) :- '$partition'(List, Test, _, Kept).
partition(Test, List, In, Out) :- '$partition'(List, Test, In, Out).
'$unifiable'(X, Y) :- \+ X \= Y.
'$among'(List, X) :- '$member'(List, X), !.
'$partition'([], _, [], []).
'$partition'([X|Xs], Test, In, Out) :-
    ( call(Test, X) -> In = [X|In1], Out = Out1 ; In = In1, Out = [X|Out1] ),
    '$partition'(Xs, Test, In1, Out1).

list_to_set([], []).
list_to_set([X|Xs], [X|Set]) :- '$partition'(Xs, ==(X), _, Others), list_to_set(Others, Set).

flatten(Nested, Flat) :- '$flatten'(Nested, Found, []), Flat = Found.
'$flatten'(Term, Flat, Tail) :-
    (   Term == []
    ->  Flat = Tail
    ;   nonvar(Term), Term = [First|Rest]
    ->  '$flatten'(First, Flat, Middle), '$flatten'(Rest, Middle, Tail)
    ;   Flat = [Term|Tail]
    ).

pairs_keys_values(Pairs, Keys, Values) :- '$pairs'(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- '$pairs'(Pairs, Keys, _).
pairs_values(Pairs, Values) :- '$pairs'(Pairs, _, Values).
'$pairs'([], [], []).
'$pairs'([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- '$pairs'(Pairs, Keys, Values).

maplist(_, []).
maplist(Goal, [X|Xs]) :- call(Goal, X), maplist(Goal, Xs).
maplist(_, [], []).
maplist(Goal, [X|Xs], [Y|Ys]) :- call(Goal, X, Y), maplist(Goal, Xs, Ys).
maplist(_, [], [], []).
maplist(Goal, [X|Xs], [Y|Ys], [Z|Zs]) :- call(Goal, X, Y, Z), maplist(Goal, Xs, Ys, Zs).

foldl(_, [], Value, Value).
foldl(Goal, [X|Xs], Value0, Value) :- call(Goal, X, Value0, Value1), foldl(Goal, Xs, Value1, Value).
