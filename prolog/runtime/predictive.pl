% A parse of a whole input tries the loops before the table. They have the same solutions, but perhaps in another order,
% and they may take exponential time. So the table decides if there are two, or if the inferences outgrow the input.

%!  top_down_solution(+Start, ?Words, ?Rest) is nondet.

top_down_solution(Start, Words, Rest) :-
    (   Rest == [],
        loops_can_serve(Start, Words, Order)
    ->  solution_by_loops(Order, Start, Words)
    ;   search(plain(Start, Words, Rest), Start, Words)
    ).

loops_can_serve(Start, Words, Order) :-
    predictive_start(Start, Unbound, Others, Order),
    \+ may_be_watched,
    term_attvars(Start, []),
    term_variables(Others, Given),
    term_variables(Others-Unbound, All),
    lists:append(Given, Unbound, Expected),
    Expected == All,
    read_ahead(Words),
    is_list(Words),
    ground(Words).

% Spy points and trace/1 are set on the predicates of the rules as written, which the loops do not call.
may_be_watched :-
    current_prolog_flag(debug, true),
    \+ tracing.
may_be_watched :-
    % The goal is looked up, because make/0 would warn of a call into a library that is not loaded.
    current_predicate(tracing_mask, prolog_trace:Point),
    call(prolog_trace:Point).

% In progress(First, Search), First is `none`, `given` or held(Answer), and Search is `complete` or `abandoned`.
solution_by_loops(Order, Start, Words) :-
    duplicate_term(progress(none, complete), Progress),
    (   first_by_loops(Order, Start, Words, Progress, Exit),
        ( Exit == ! -> ! ; true )
    ;   Progress = progress(First, Search),
        (   Search == complete
        ->  First = held(Start)
        ;   First == given
        ->  Seen = tally(0),
            search(plain(Start, Words, []), Start, Words),
            next_number(Seen, Number),
            Number > 1
        ;   search(plain(Start, Words, []), Start, Words)
        )
    ).

first_by_loops(Order, Start, Words, Progress, Exit) :-
    length(Words, Length),
    Limit is 20000 + 200 * Length,
    statistics(inferences, Before),
    (   catch(call_with_inference_limit(predictive(Start, Words), Limit, Exit), Ball, on_ball(Ball, Progress, Exit))
    ;   Exit = failed
    ),
    statistics(inferences, After),
    (   arg(1, Progress, none)
    ->  % A goal of the grammar may have caught the exception of the limit.
        ( Exit \== abandoned, After - Before < Limit -> IsValid = true ; IsValid = false )
    ;   ( Exit == failed -> IsValid = true ; IsValid = false )
    ),
    (   IsValid == false
    ->  nb_setarg(2, Progress, abandoned),
        !,
        fail
    ;   Exit == !
    ->  true
    ;   Exit == true,
        (   Order == kept
        ->  nb_setarg(1, Progress, given)
        ;   nb_setarg(1, Progress, held(Start)),
            fail
        )
    ).

% The rules as written may find an answer before they come to the goal that has thrown.
on_ball(Ball, Progress, abandoned) :-
    (   Ball = error(_, _)
    ->  true
    ;   arg(1, Progress, held(_)),
        \+ memberchk(Ball, ['$aborted', unwind(_), time_limit_exceeded, time_limit_exceeded(_), inference_limit_exceeded])
    ->  true
    ;   throw(Ball)
    ).
