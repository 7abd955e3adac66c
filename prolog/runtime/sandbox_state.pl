%!  state_guard(+Goal, -Guarded) is semidet.
%
%   Goal looks at predicates, flags or records. A grammar sees and changes only its own.

:- dynamic own_record/3.

state_guard(abolish(Indicator), Guarded) :-
    error:must_be(nonvar, Indicator),
    (   strip_module(Indicator, _, Name/Arity)
    ->  state_guard(abolish(Name, Arity), Guarded)
    ;   throw(error(type_error(predicate_indicator, Indicator), _))
    ).
state_guard(abolish(Name, Arity), retractall(Own)) :-
    functor(Head, Name, Arity),
    own_head(Head, Own).
state_guard(current_predicate(Indicator), ( Plain = Name/Arity, own_predicate(Name, Arity) )) :-
    (   nonvar(Indicator),
        Indicator = (_:Bare)/Count
    ->  Plain = Bare/Count
    ;   strip_module(Indicator, _, Plain)
    ).
state_guard(current_predicate(Name, Head), ( own_predicate(Name, Arity), functor(Plain, Name, Arity) )) :-
    strip_module(Head, _, Plain).
state_guard(predicate_property(Head, Property), Guarded) :-
    strip_module(Head, _, Plain),
    (   callable(Plain),
        nonvar(Property),
        memberchk(Property, [defined, visible, (dynamic), static, built_in, system, number_of_clauses(_)])
    ->  own_property(Plain, Property, Guarded)
    ;   refuse('this use of predicate_property/2')
    ).
state_guard(nb_delete(Key), nb_delete(Own)) :-
    error:must_be(atom, Key),
    atom_concat('grammar ', Key, Own).
state_guard(Goal, Guarded) :-
    Goal =.. [Name, Key|Rest],
    memberchk(Name, [flag, get_flag, set_flag]),
    own_key(Key, Own),
    Guarded =.. [Name, Own|Rest].
state_guard(recorda(Key, Term, Reference), ( new_reference(Reference), asserta(own_record(Own, Term, Reference)) )) :-
    own_key(Key, Own).
state_guard(recordz(Key, Term, Reference), ( new_reference(Reference), assertz(own_record(Own, Term, Reference)) )) :-
    own_key(Key, Own).
state_guard(recorded(Key, Term, Reference), own_record(Own, Term, Reference)) :-
    (   var(Key)
    ->  refuse('recorded/3 without a key')
    ;   own_key(Key, Own)
    ).
state_guard(erase(Reference), erase_record(Reference)) :-
    error:must_be(ground, Reference).

own_predicate(Name, Arity) :-
    (   helper(Name, Arity, Own),
        functor(Head, Own, Arity),
        predicate_property(Head, number_of_clauses(Count)),
        Count > 0
    ;   nonterminal(Name, Shorter),
        Arity is Shorter + 2
    ).

own_property(Head, Property, Guarded) :-
    functor(Head, Name, Arity),
    (   helper(Name, Arity, OwnName)
    ->  functor(Own, OwnName, Arity),
        Guarded = predicate_property(Own, Property)
    ;   own_predicate(Name, Arity)
    ->  Guarded = memberchk(Property, [defined, visible, static])
    ;   Guarded = ( predicate_property(Head, defined), predicate_property(Head, imported_from(_)),
                    predicate_property(Head, Property) )
    ).

% Of a compound key, only the name and the arity count.
own_key(Key, Own) :-
    error:must_be(nonvar, Key),
    functor(Key, Name, Arity),
    format(atom(Own), 'grammar ~q/~d', [Name, Arity]).

new_reference('$record'(Number)) :-
    flag(hornbeam_records, Number, Number + 1).

erase_record(Reference) :-
    (   retract(own_record(_, _, Reference))
    ->  true
    ;   throw(error(existence_error(db_reference, Reference), _))
    ).
