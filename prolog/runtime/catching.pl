%!  grammar_catch(:Goal, ?Catcher, :Recovery) is nondet.
%
%   The grammar's own catch/3. A refusal or a limit ends the parse, so it passes through.

grammar_catch(Goal, Catcher, Recovery) :-
    last_refusal(Before),
    catch(Goal, Ball, recover(Ball, Before, Catcher, Recovery)).

recover(Ball, Before, Catcher, Recovery) :-
    last_refusal(Last),
    (   Last \=@= Before
    ->  Last = _-Refusal,
        ( ends_parse(Ball) -> throw(Ball) ; throw(Refusal) )
    ;   \+ ends_parse(Ball),
        unplaced(Ball, Catcher)
    ->  call(Recovery)
    ;   throw(Ball)
    ).

% A refusal is counted as well as thrown, as SWI-Prolog drops an exception that a cleanup goal raises during another.
last_refusal(Last) :-
    (   nb_current(hornbeam_refusal, Found)
    ->  Last = Found
    ;   Last = 0-none
    ).

throw_refusal(Refusal) :-
    last_refusal(Count0-_),
    Count is Count0 + 1,
    nb_setval(hornbeam_refusal, Count-Refusal),
    throw(Refusal).

% The worker's modules wrap an error with the place of its goal.
unplaced(Ball, Plain) :-
    (   Ball = hornbeam_at(_, Inner)
    ->  unplaced(Inner, Plain)
    ;   Plain = Ball
    ).

ends_parse(Ball) :-
    unplaced(Ball, Plain),
    (   uncatchable(Pattern)
    ;   may_set_timers(false),
        Pattern = time_limit_exceeded
    ),
    subsumes_term(Pattern, Plain),
    !.

uncatchable(error(permission_error(call, untrusted_goal, _), _)).
uncatchable(error(permission_error(table, rule, _), _)).
uncatchable(error(resource_error(Resource), _)) :-
    lists:member(Resource, [loop, growing_categories, stack, c_stack, memory, no_memory, private_table_space]).
uncatchable(inference_limit_exceeded).
uncatchable(time_limit_exceeded(_)).
uncatchable(unwind(_)).
