% This grammar was compiled with --trust, so its goals may do anything.

call_outside(Goal) :-
    own_expansion(Goal, Hook, Own),
    helper(Hook, 2, _),
    !,
    call(Own).
call_outside(Goal) :-
    wrapped(Goal, Wrapped),
    in_own_syntax(Wrapped, Own),
    call(Own).

is_harmless(_, _, _).

is_foreign(Module) :-
    Module \== user,
    module_property(Module, file(_)).
