%!  unless_looping(+Call, +Words, :Goal, +Cycle) is nondet.
%
%   Run Goal, which parses Call. Throws if it is within a variant of Call at the same word. The
%   first call at a word is not recorded: that saves a copy, and a loop still shows one round later.

unless_looping(Call, Words, Goal, Cycle) :-
    (   nb_current(hornbeam_calls, Outer)
    ->  true
    ;   Outer = []
    ),
    (   Outer = at(Words0, Calls),
        same_term(Words0, Words)
    ->  must_be_new(Call, Calls, Cycle),
        copy_term_nat(Call, Copy),
        b_setval(hornbeam_calls, at(Words, [Copy|Calls]))
    ;   b_setval(hornbeam_calls, at(Words, []))
    ),
    call(Goal),
    b_setval(hornbeam_calls, Outer).

must_be_new(Term, Earlier, Cycle) :-
    (   lists:member(Other, Earlier),
        Other =@= Term
    ->  throw(error(resource_error(loop), context(_, Cycle)))
    ;   length(Earlier, Count),
        Count > 2000
    ->  throw(error(resource_error(growing_categories), context(_, Cycle)))
    ;   true
    ).
