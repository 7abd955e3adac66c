:- use_module(library(plunit)).
:- use_module(library(hornbeam)).

% The clauses that this grammar calls stand before and after it.
lexicon(dog, animal).

:- begin_grammar([strategy(bup_memo)]).
np(N) --> [W], { lexicon(W, N) }.
np(in(A, B)) --> np(A), preposition(in), np(B).
sentence(N-V) --> np(N), verb(V).
:- end_grammar.

preposition(P) --> [P].
verb(V) --> [W], { stem(W, V) }.
stem(barks, bark).

:- dynamic entry/2.

:- begin_grammar([strategy(bup), pure([entry/2])]).
words([M]) --> [W], { entry(W, M) }.
words([M|Ms]) --> words(Ms), [W], { entry(W, M) }.
:- end_grammar.

:- begin_grammar([table([item//0])]).
items --> item, [a] ; item, [b].
item --> [x], extra.
:- end_grammar.

:- dynamic extra//0.
extra --> [].

% A module of its own keeps this grammar out of the enumeration below.
:- begin_tests(loops).
:- begin_grammar([]).
row(f(T)) --> row(T), [x].
row(y) --> [y].
:- end_grammar.

test(a_left_recursion_is_a_loop, set(P == [loop, strategy(auto)])) :-
    nonterminal_property(row//1, P).
:- end_tests(loops).

:- begin_tests(strategies).

test(a_lexicon_runs_bottom_up, set(N-P == [np//1-strategy(bup_memo), np//1-tabled,
                                           sentence//1-strategy(bup_memo), sentence//1-tabled])) :-
    member(N, [np//1, sentence//1]),
    nonterminal_property(N, P).
test(its_answers, all(S == [in(animal, animal)-bark])) :-
    phrase(sentence(S), [dog, in, dog, barks]).
test(a_pure_predicate_may_be_dynamic, all(Ms-S == [[2, 1]-bup])) :-
    assertz(user:entry(one, 1)),
    assertz(user:entry(two, 2)),
    phrase(words(Ms), [one, two]),
    nonterminal_property(words//1, strategy(S)).
test(top_down_properties, set(P == [tabled, strategy(auto)])) :-
    nonterminal_property(item//0, P).
test(nonterminals_are_enumerated, set(N == [item//0, items//0])) :-
    nonterminal_property(N, strategy(auto)).
test(outside_a_block, fail) :-
    nonterminal_property(verb//1, _).
test(no_indicator, error(type_error(_, np/3))) :-
    nonterminal_property(np/3, _).
test(an_input_with_variables, true(Text-Culprit == 'strategy(bup_memo)'-np//1)) :-
    catch(phrase(np(_), [dog, _]), error(instantiation_error, context(Culprit, Message)), true),
    sub_atom(Message, 0, 18, _, Text).
test(a_block_calls_asserted_clauses, nondet) :-
    assertz(user:extra([y|Rest], Rest)),
    phrase(items, [x, y, b]).

:- end_tests(strategies).
