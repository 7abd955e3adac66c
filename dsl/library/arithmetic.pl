% Functions of a program's own, as in SWI-Prolog's library(arithmetic).
%
% After `:- arithmetic_function(half/1)`, the goal `X is half(Y) + 1` becomes `half(Y, H), X is H + 1`.

:- module(arithmetic, []).

:- dynamic function/2.

system:term_expansion((:- arithmetic_function(Indicator)), arithmetic:function(Name, Arity)) :-
    ( Indicator = _:Name/Arity -> true ; Indicator = Name/Arity ).

system:goal_expansion(X is A, Goal) :- with_calls(X is B, [A], [B], Goal).
system:goal_expansion(A < B, Goal) :- with_calls(X < Y, [A, B], [X, Y], Goal).
system:goal_expansion(A > B, Goal) :- with_calls(X > Y, [A, B], [X, Y], Goal).
system:goal_expansion(A =< B, Goal) :- with_calls(X =< Y, [A, B], [X, Y], Goal).
system:goal_expansion(A >= B, Goal) :- with_calls(X >= Y, [A, B], [X, Y], Goal).
system:goal_expansion(A =:= B, Goal) :- with_calls(X =:= Y, [A, B], [X, Y], Goal).
system:goal_expansion(A =\= B, Goal) :- with_calls(X =\= Y, [A, B], [X, Y], Goal).

% with_calls(+Last, +Expressions, -Plain, -Goal) fails if the expressions have no declared function.
with_calls(Last, Expressions, Plain, Goal) :-
    plain_expressions(Expressions, Plain, Goal, Rest),
    Goal \== Rest,
    Rest = Last.

plain_expressions([], [], Goal, Goal).
plain_expressions([Expression|Expressions], [Plain|Plains], Goal, Rest) :-
    plain_expression(Expression, Plain, Goal, Later),
    plain_expressions(Expressions, Plains, Later, Rest).

plain_expression(Expression, Plain, Goal, Rest) :-
    (   callable(Expression)
    ->  Expression =.. [Name|Args],
        plain_expressions(Args, PlainArgs, Goal, Later),
        length(Args, Arity),
        (   function(Name, Arity)
        ->  append(PlainArgs, [Plain], All),
            Call =.. [Name|All],
            Later = (Call, Rest)
        ;   Plain =.. [Name|PlainArgs],
            Later = Rest
        )
    ;   Plain = Expression,
        Goal = Rest
    ).
