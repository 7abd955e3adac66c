%!  derivation(+Start, +Words, -Derivation) is nondet.

derivation(Start, Words, Derivation) :-
    derive(Start, Derivation, Words, []).
