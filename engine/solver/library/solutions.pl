% bagof/3 and setof/3.

:- module(solutions, [bagof/3, setof/3]).

%!  bagof(+Template, ^Goal, -Bag) is nondet.
%
%   One Bag for each binding of the Goal's free variables: those that are not in the Template, nor before a ^.

bagof(Template, Quantified, Bag) :-
    without_quantifiers(Quantified, Goal, Bound),
    other_variables(Template-Bound, Goal, Free),
    (   Free == []
    ->  findall(Template, Goal, Found),
        Found \== [],
        Bag = Found
    ;   findall(Free-Template, Goal, Pairs),
        share_key_variables(Pairs, _),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Free-Bag, Groups)
    ).

%!  setof(+Template, ^Goal, -Set) is nondet.

setof(Template, Goal, Set) :-
    bagof(Template, Goal, Bag),
    sort(Bag, Set).

without_quantifiers(Quantified, Goal, Bound) :-
    (   nonvar(Quantified),
        Quantified = Variables^Inner
    ->  Bound = [Variables|More],
        without_quantifiers(Inner, Goal, More)
    ;   nonvar(Quantified),
        Quantified = Module:Inner,
        atom(Module)
    ->  without_quantifiers(Inner, Goal, Bound)
    ;   Goal = Quantified,
        Bound = []
    ).

% The variables of Term that are not in Known.
other_variables(Known, Term, Others) :-
    term_variables(Known, Variables),
    term_variables(Variables-Term, All),
    append(Variables, Others, All).

% Makes keys identical that differ only in the names of their variables.
share_key_variables([], _).
share_key_variables([Key-_|Pairs], Shared) :-
    term_variables(Key, Variables),
    append(Variables, _, Shared),
    share_key_variables(Pairs, Shared).
