%!  state_guard(+Goal, -Guarded) is semidet.
%
%   Goal looks at predicates, global variables, flags, counters or records. A grammar sees and changes only its own.

:- dynamic own_record/3, own_counter/1.

state_guard(abolish(Indicator), Guarded) :-
    error:must_be(nonvar, Indicator),
    (   strip_module(Indicator, _, Name/Arity)
    ->  state_guard(abolish(Name, Arity), Guarded)
    ;   throw(error(type_error(predicate_indicator, Indicator), _))
    ).
state_guard(abolish(Name, Arity), retractall(Own)) :-
    functor(Head, Name, Arity),
    own_head(Head, Own).
state_guard(current_predicate(Indicator), ( Plain = Name/Arity, visible_predicate(Name, Arity) )) :-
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
state_guard(Goal, Guarded) :-
    Goal =.. [Name, Key|Rest],
    memberchk(Name, [b_setval, nb_setval, b_getval, nb_getval, nb_current, nb_delete]),
    error:must_be(atom, Key),
    own_name(variable(Key), Own),
    Guarded =.. [Name, Own|Rest].
state_guard(gensym(Base, Symbol), own_gensym(Base, Symbol)).
state_guard(reset_gensym, forall(retract(own_counter(Counter)), flag(Counter, _, 0))).
state_guard(reset_gensym(Base), flag(Counter, _, 0)) :-
    counter_of(Base, Counter).
% The state is the grammar's own; see with_own_random/1.
state_guard(set_random(Option), set_random(Option)) :-
    error:must_be(compound, Option),
    (   ( Option = seed(_) ; Option = state(_) )
    ->  true
    ;   refuse('this option of set_random/1')
    ).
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

% A program may ask whether it has a certain built-in, but not list them.
visible_predicate(Name, Arity) :-
    (   atom(Name),
        integer(Arity),
        current_predicate(system:Name/Arity),
        functor(Head, Name, Arity),
        predicate_property(system:Head, built_in)
    ->  true
    ;   own_predicate(Name, Arity)
    ).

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
    own_name(key(Name, Arity), Own).

% Global variables and flags belong to no module, so their names must tell whose they are.
own_name(What, Own) :-
    context_module(Module),
    format(atom(Own), '~k', [grammar(Module, What)]).

own_gensym(Base, Symbol) :-
    counter_of(Base, Counter),
    flag(Counter, Last, Last + 1),
    ( own_counter(Counter) -> true ; assertz(own_counter(Counter)) ),
    Number is Last + 1,
    atom_concat(Base, Number, Symbol).

counter_of(Base, Counter) :-
    atom_concat(Base, '', Name),
    own_name(counter(Name), Counter).

new_reference('$record'(Number)) :-
    own_name(records, Counter),
    flag(Counter, Number, Number + 1).

erase_record(Reference) :-
    (   retract(own_record(_, _, Reference))
    ->  true
    ;   throw(error(existence_error(db_reference, Reference), _))
    ).
