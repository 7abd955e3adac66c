% The predicates of SWI-Prolog's library(aggregate).
%
% Each collects an instance of its template, such as max(X, W), for every solution, and then reduces them.

:- module(aggregate, [aggregate_all/3, aggregate_all/4, aggregate/3, aggregate/4, foreach/2]).

%!  aggregate_all(+Template, :Goal, -Result) is semidet.

aggregate_all(Template, Goal, Result) :-
    must_be_template(Template),
    findall(Template, Goal, Instances),
    aggregated(Template, Instances, Result).

%!  aggregate_all(+Template, +Discriminator, :Goal, -Result) is semidet.

aggregate_all(Template, Discriminator, Goal, Result) :-
    must_be_template(Template),
    findall(Discriminator-Template, Goal, Pairs),
    sort(Pairs, Distinct),
    pairs_values(Distinct, Instances),
    aggregated(Template, Instances, Result).

%!  aggregate(+Template, ^Goal, -Result) is nondet.

aggregate(Template, Goal, Result) :-
    must_be_template(Template),
    bagof(Template, Goal, Instances),
    aggregated(Template, Instances, Result).

%!  aggregate(+Template, +Discriminator, ^Goal, -Result) is nondet.

aggregate(Template, Discriminator, Goal, Result) :-
    must_be_template(Template),
    setof(Discriminator-Template, Goal, Pairs),
    pairs_values(Pairs, Instances),
    aggregated(Template, Instances, Result).

must_be_template(Template) :-
    (   compound(Template),
        \+ is_aggregation(Template)
    ->  forall(arg(_, Template, Part), must_be_aggregation(Part))
    ;   must_be_aggregation(Template)
    ).

must_be_aggregation(Term) :-
    (   var(Term)
    ->  instantiation_error(Term)
    ;   is_aggregation(Term)
    ->  true
    ;   callable(Term)
    ->  domain_error(aggregate_template, Term)
    ;   type_error(aggregate_template, Term)
    ).

is_aggregation(Term) :-
    memberchk(Term, [count, sum(_), bag(_), set(_), max(_), min(_), max(_, _), min(_, _)]).

aggregated(Template, Instances, Result) :-
    (   is_aggregation(Template)
    ->  reduced_instances(Template, Instances, Found)
    ;   Template =.. [Name|Parts],
        aggregated_parts(Parts, 1, Instances, Results),
        Found =.. [Name|Results]
    ),
    Result = Found.

aggregated_parts([], _, _, []).
aggregated_parts([Part|Parts], At, Instances, [Result|Results]) :-
    arguments_at(Instances, At, Column),
    reduced_instances(Part, Column, Result),
    Next is At + 1,
    aggregated_parts(Parts, Next, Instances, Results).

arguments_at([], _, []).
arguments_at([Term|Terms], At, [Argument|Arguments]) :-
    arg(At, Term, Argument),
    arguments_at(Terms, At, Arguments).

reduced_instances(count, Instances, Count) :-
    length(Instances, Count).
reduced_instances(sum(_), Instances, Sum) :-
    arguments_at(Instances, 1, Values),
    sum_list(Values, Sum).
reduced_instances(bag(_), Instances, Bag) :-
    arguments_at(Instances, 1, Bag).
reduced_instances(set(_), Instances, Set) :-
    arguments_at(Instances, 1, Bag),
    sort(Bag, Set).
reduced_instances(max(_), Instances, Max) :-
    arguments_at(Instances, 1, Values),
    max_list(Values, Greatest),
    Max is Greatest.
reduced_instances(min(_), Instances, Min) :-
    arguments_at(Instances, 1, Values),
    min_list(Values, Least),
    Min is Least.
reduced_instances(max(_, _), [max(First, Witness)|Instances], Max) :-
    Value is First,
    best_witnessed(Instances, max(Value, Witness), Max).
reduced_instances(min(_, _), [min(First, Witness)|Instances], Min) :-
    Value is First,
    best_witnessed(Instances, min(Value, Witness), Min).

best_witnessed([], Best, Best).
best_witnessed([Instance|Instances], Best0, Best) :-
    ( improves_on(Instance, Best0, Better) -> Best1 = Better ; Best1 = Best0 ),
    best_witnessed(Instances, Best1, Best).

improves_on(max(Expression, Witness), max(Max, _), max(Value, Witness)) :-
    Value is Expression,
    Value > Max.
improves_on(min(Expression, Witness), min(Min, _), min(Value, Witness)) :-
    Value is Expression,
    Value < Min.

%!  foreach(:Generator, :Goal) is nondet.
%
%   The conjunction of an instance of Goal for each solution. They share the variables that Generator lacks.

foreach(Generator, Goal) :-
    other_variables(Generator, Goal, Shared),
    findall(Shared-Goal, Generator, Instances),
    call_instances(Instances, Shared).

call_instances([], _).
call_instances([Shared-Goal|Instances], Shared) :-
    call(Goal),
    call_instances(Instances, Shared).
