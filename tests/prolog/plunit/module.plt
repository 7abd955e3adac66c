% Run with a module compiled from module.dcg already loaded; see test_prolog_users.py.

:- begin_tests(module).

cards(Depth, Words) :-
    findall(W, ( between(1, Depth, _), member(W, [that, sent, the, man]) ), Clauses),
    findall(W, ( between(0, Depth, _), member(W, [a, postcard]) ), Cards),
    append([[i, sent, the, man], Clauses, Cards], Words).

test(once_for_each_derivation, all(T == [b(x, b(x, x)), b(b(x, x), x)])) :-
    findall(Found, parse(pair(Found), [x, x, x, end]), All),
    msort(All, Sorted),
    member(T, Sorted).
test(a_bound_tree_argument_selects, Count == 1) :-
    parse_count(pair(b(x, _)), [x, x, x, end], Count).
test(a_shared_variable_selects, Count == 0) :-
    parse_count(pair(b(T, T)), [x, x, x, end], Count).
test(count_leaves_the_start_unbound, true(var(T))) :-
    parse_count(pair(T), [x, x, end], 1).
test(any_nonterminal_can_start, all(Tree == [np(det(the), noun(man), relative([]))])) :-
    parse_tree(np, [the, man], Tree).
test(a_rejection_fails, fail) :-
    parse(s, [i, sent]).
test(the_users_operators_and_helpers, all(M == [likes(kim) & '見る'])) :-
    parse(meaning(M), [kim]),
    grammar:user_lexicon(kim, _).
test(names_of_built_ins_are_free, Count == 1) :-
    parse_count(length, [one, metre], Count).
test(an_island, all(N == [2])) :-
    parse(counted(N), [2, x, x]).
test(parses_nest, all(Inner == [1, 1])) :-
    parse(pair(_), [x, x, x, end]),
    parse_count(s, [i, sent, i, i], Inner).
test(a_cut_leaves_nothing_behind, Count == 2) :-
    once(parse(pair(_), [x, x, x, end])),
    parse_count(pair(_), [x, x, x, end], Count),
    \+ current_table(grammar:_, _).
test(an_interruption_leaves_nothing_behind, Count == 1) :-
    cards(30, Long),
    call_with_inference_limit(parse_count(s, Long, _), 3000, inference_limit_exceeded),
    cards(1, Short),
    parse_count(s, Short, Count).
test(threads, [condition(current_prolog_flag(threads, true)), Counts == [1, 1, 1, 1]]) :-
    concurrent_maplist([Depth, Count]>>( cards(Depth, Words), parse_count(s, Words, Count) ), [1, 2, 3, 4], Counts).
test(unbound_start, error(instantiation_error)) :-
    parse(_, [i]).
test(unbound_word, error(instantiation_error)) :-
    parse(s, [_]).
test(no_list, error(type_error(list, foo))) :-
    parse(s, foo).
test(no_such_nonterminal, error(existence_error(nonterminal, np//3))) :-
    parse(np(_, _, _), [i]).

:- end_tests(module).
