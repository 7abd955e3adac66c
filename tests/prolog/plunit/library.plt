:- use_module(library(hornbeam)).

:- begin_tests(library).

english(Grammar) :-
    load_grammar('examples/english.dcg', Grammar).

test(all_give_the_same, forall(member(Strategy, [memo, bup, bup_memo, 'prolog-tabled', earley, left-corner]))) :-
    english(Grammar),
    Words = [i, saw, a, man, in, the, park],
    findall(T-Tree, parse_tree(Grammar, Strategy, sentence(T), Words, Tree), Found),
    msort(Found, [s(i, vp(saw, np(_, _)))-sentence(np(pronoun(i)), _), s(i, vp(vp(_, _), _))-_]),
    parse_count(Grammar, Strategy, sentence(_), Words, 2).
test(terms_cross_as_they_are, all(X == [f('42', 42, "é", 100000000000000000000, [], 'a b')])) :-
    tmp_file_stream(utf8, File, Out),
    format(Out, "s(f(A, B, C, D, [], 'a b')) --> [A, B, C, D].", []),
    close(Out),
    load_grammar(File, Grammar),
    parse(Grammar, glr, s(X), ['42', 42, "é", 100000000000000000000]).
test(token_rules_and_layout, [forall(( member(Strategy, [earley, tabled]), member(Tokens, [capitals, ['NUMBER']]) )),
                              true(Count == 1)]) :-
    tmp_file_stream(File, Out, [extension(ebnf)]),
    format(Out, "sum ::= NUMBER ('+' NUMBER)*~nNUMBER ::= [0-9]+~nWS ::= #x20+~n", []),
    close(Out),
    load_grammar(File, Grammar, [token_rules(Tokens), layout(['WS'])]),
    parse_count(Grammar, Strategy, sum, `12 + 345`, Count).
test(a_cut_ends_the_process) :-
    english(Grammar),
    findall(W, ( between(1, 20, _), member(W, [in, the, park]) ), More),
    once(parse(Grammar, auto, sentence(_), [i, saw, a, man|More])).
test(a_rejection_fails, fail) :-
    english(Grammar),
    parse(Grammar, auto, sentence(_), [they, sings]).
test(a_loop_is_an_error, error(evaluation_error(no_verdict))) :-
    english(Grammar),
    parse(Grammar, descent, sentence(_), [she, sings]).
test(an_unknown_strategy, error(domain_error(hornbeam_query, _))) :-
    english(Grammar),
    parse(Grammar, magic, sentence(_), [she, sings]).
test(a_faulty_grammar, error(syntax_error(_))) :-
    load_grammar('tests/dsl/notations/faulty/missing-comma.dcg', _).
test(compare) :-
    english(Grammar),
    with_output_to(string(Table), compare_strategies(Grammar, sentence(_), [she, sings])),
    once(sub_string(Table, _, _, _, "All strategies that finished agree.")).
test(print_tree, Lines == [1, 1, 1]) :-
    with_output_to(string(Text), print_tree(s(np(kim), vp(runs)))),
    findall(1, sub_string(Text, _, _, _, "\n"), Lines),
    once(sub_string(Text, _, _, _, "np: kim")).

:- end_tests(library).
