%!  island(+Call, -Tree, +Words, -Rest) is nondet.
%
%   Run a nonterminal top-down from within a bottom-up parse. It must leave a part of the
%   sentence, and no delayed goals, for the parser around it could not take them along.

island(Call, Tree, Words, Rest) :-
    duplicate_term(Call, Own),
    all_solutions(derive(Own, Tree, Words, Left), [], Solutions),
    % The caller would not see what setarg/3 and its kin have done to its terms.
    (   forall(lists:member(derive(Found, _, _, _), [derive(Own, _, _, _)|Solutions]), subsumes_term(Call, Found))
    ->  lists:member(derive(Call, Tree, _, Left), Solutions)
    ;   Left = changed
    ),
    (   term_attvars(Call, []),
        is_list(Left),
        ending(Words, Left, Ending)
    ->  Rest = Ending
    ;   functor(Call, Name, Arity),
        throw(error(permission_error(leave, island, Name//Arity), _))
    ).

whole_island(Call, Tree, Words) :-
    all_solutions(derive(Call, Tree, Words, []), [], Solutions),
    lists:member(derive(Call, Tree, _, _), Solutions).

%!  all_solutions(:Goal, +Cycles, -Solutions) is det.
%
%   All solutions of Goal. Each left recursion that turns out to loop is tabled, and Goal is run again.

all_solutions(Goal, Cycles, Solutions) :-
    catch(call_cleanup(findall(Goal, ( b_setval(hornbeam_tabled_cycles, Cycles), Goal ), Solutions),
                       forget_cycles(Cycles)),
          error(resource_error(loop), context(_, Cycle)),
          table_and_retry(Cycle, Goal, Cycles, Solutions)).

table_and_retry(Cycle, Goal, Cycles, Solutions) :-
    may_table(Cycle, Obstacle),
    (   Obstacle == []
    ->  all_solutions(Goal, [Cycle|Cycles], Solutions)
    ;   throw(error(permission_error(table, rule, Obstacle), _))
    ).

forget_cycles(Cycles) :-
    (   Cycles == []
    ->  true
    ;   abolish_table_subgoals(tabled_call(_))
    ).

empty_island(Call, Tree, Words) :-
    island(Call, Tree, Words, Rest),
    same_term(Rest, Words).

ending(Words, Left, Ending) :-
    (   Words == Left
    ->  Ending = Words
    ;   Words = [_|Words1],
        ending(Words1, Left, Ending)
    ).

%!  consumed(+Words, +Rest, -Leaves, ?Tail) is det.
%
%   The words that a plain clause has taken, as far as its two lists show them.

consumed(Words, Rest, Leaves, Tail) :-
    (   is_list(Words),
        is_list(Rest)
    ->  length(Words, Before),
        length(Rest, After),
        Count is Before - After,
        leaves(Count, Words, Leaves, Tail)
    ;   Leaves = Tail
    ).

leaves(Count, Words, Leaves, Tail) :-
    (   Count > 0
    ->  Words = [Word|Words1],
        Leaves = [word(Word)|Leaves1],
        Count1 is Count - 1,
        leaves(Count1, Words1, Leaves1, Tail)
    ;   Leaves = Tail
    ).
