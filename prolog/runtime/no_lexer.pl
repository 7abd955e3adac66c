% The grammar has no token layer, so its rules read the words as they are given.

input_list(Words, Words) :-
    error:must_be(list, Words),
    error:must_be(ground, Words).

with_words(_, Words, Words, Goal) :-
    call(Goal).
