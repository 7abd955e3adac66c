% The lambda expressions of SWI-Prolog's library(yall).

:- module(yall, [(>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9]).

%!  >>(+Parameters, :Body, ?Argument...) is nondet.
%
%   Parameters is a list, or {Free}/List. Each call runs a copy of the lambda that shares only the variables
%   in Free. Arguments beyond the parameters go to the Body.

'>>'(Parameters, Body) :- call_lambda(Parameters, Body, []).
'>>'(Parameters, Body, A) :- call_lambda(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- call_lambda(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- call_lambda(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- call_lambda(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- call_lambda(Parameters, Body, [A, B, C, D, E]).
'>>'(Parameters, Body, A, B, C, D, E, F) :- call_lambda(Parameters, Body, [A, B, C, D, E, F]).
'>>'(Parameters, Body, A, B, C, D, E, F, G) :- call_lambda(Parameters, Body, [A, B, C, D, E, F, G]).

call_lambda(Head, Body, Arguments) :-
    lambda_head(Head, Free, Parameters),
    copy_term(Free-Parameters-Body, Free-Copies-Closure),
    (   parameters_bound(Copies, Arguments, Surplus)
    ->  (   Surplus == []
        ->  call(Closure)
        ;   Goal =.. [call, Closure|Surplus],
            call(Goal)
        )
    ;   length(Parameters, Wanted),
        length(Arguments, Given),
        Wanted > Given,
        domain_error(lambda_parameters, Head>>(user:Body))
    ).

lambda_head(Head, Free, Parameters) :-
    (   nonvar(Head),
        Head = Free/Parameters
    ->  (   var(Free)
        ->  instantiation_error(Free)
        ;   ( Free = {_} ; Free = {} )
        ->  true
        ;   type_error(lambda_free, Free)
        )
    ;   Free = {},
        Parameters = Head
    ),
    must_be_list(Parameters).

parameters_bound([], Surplus, Surplus).
parameters_bound([Argument|Parameters], [Argument|Arguments], Surplus) :-
    parameters_bound(Parameters, Arguments, Surplus).
