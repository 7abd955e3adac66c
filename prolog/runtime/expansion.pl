%!  own_expansion(+Goal, -Hook, -Own) is semidet.
%
%   Goal expands a term. Own does so with the grammar's Hook, where SWI-Prolog would run those of
%   the program around it.

own_expansion(expand_term(Term, Expanded), term_expansion, expand_own_term(Term, Expanded)).
own_expansion(expand_goal(Goal, Expanded), goal_expansion, by_own_hook(goal_expansion, Goal, Expanded)).

expand_own_term(Term, Expanded) :-
    by_own_hook(term_expansion, Term, Result),
    (   is_list(Result)
    ->  translated_rules(Result, Expanded)
    ;   translated_rules([Result], [Expanded])
    ).

by_own_hook(Hook, Term, Expanded) :-
    (   nonvar(Term),
        helper(Hook, 2, _),
        invoke(Hook, Term, Result)
    ->  Expanded = Result
    ;   Expanded = Term
    ).

translated_rules([], []).
translated_rules([Term|Terms], [Clause|Clauses]) :-
    ( nonvar(Term), Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ),
    translated_rules(Terms, Clauses).
