% Term expansion, for a program that calls it by name.

:- module(expansion, [expand_term/2, expand_goal/2]).

%!  expand_term(+Term, -Expanded) is det.
%!  expand_goal(+Goal, -Expanded) is det.

expand_term(Term, Expanded) :-
    by_hook(term_expansion, Term, Result),
    (   is_list(Result)
    ->  translated_rules(Result, Expanded)
    ;   translated_rules([Result], [Expanded])
    ).

expand_goal(Goal, Expanded) :-
    by_hook(goal_expansion, Goal, Expanded).

by_hook(Hook, Term, Expanded) :-
    ( nonvar(Term), current_predicate(Hook/2), call(Hook, Term, Result) -> Expanded = Result ; Expanded = Term ).

translated_rules([], []).
translated_rules([Term|Terms], [Clause|Clauses]) :-
    ( nonvar(Term), Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ),
    translated_rules(Terms, Clauses).
