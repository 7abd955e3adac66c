% flag/3, and the predicates of SWI-Prolog's library(gensym). Both keep their counters in global variables.

:- module(gensym, [flag/3, gensym/2, reset_gensym/0, reset_gensym/1]).

%!  flag(+Key, ?Old, +New) is semidet.

flag(Key, Old, New) :-
    flag_variable(Key, Variable),
    global_or_default(Variable, 0, Old),
    ( atom(New) -> Value = New ; Value is New ),
    nb_setval(Variable, Value).

% Of a compound key, only the name and the arity count.
flag_variable(Key, Variable) :-
    (   integer(Key)
    ->  atom_concat('$flag ', Key, Variable)
    ;   callable(Key)
    ->  functor(Key, Name, Arity),
        atomic_list_concat(['$flag ', Name, /, Arity], Variable)
    ;   var(Key)
    ->  instantiation_error(Key)
    ;   type_error(key, Key)
    ).

global_or_default(Variable, Default, Value) :-
    ( nb_current(Variable, Found) -> Value = Found ; Value = Default ).

%!  gensym(+Base, -Symbol) is det.

gensym(Base, Symbol) :-
    atom_concat('$gensym ', Base, Variable),
    (   nb_current(Variable, Last)
    ->  Count is Last + 1
    ;   global_or_default('$gensym', [], Bases),
        nb_setval('$gensym', [Base|Bases]),
        Count = 1
    ),
    nb_setval(Variable, Count),
    atom_concat(Base, Count, Symbol).

%!  reset_gensym is det.
%!  reset_gensym(+Base) is det.

reset_gensym :-
    global_or_default('$gensym', [], Bases),
    forall(member(Base, Bases), reset_gensym(Base)).

reset_gensym(Base) :-
    atom_concat('$gensym ', Base, Variable),
    ( nb_current(Variable, _) -> nb_setval(Variable, 0) ; true ).
