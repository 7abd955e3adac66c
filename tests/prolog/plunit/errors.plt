:- encoding(utf8).
:- use_module(library(hornbeam)).
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- dynamic seen/0.

noisy --> "ab", { write(once), assertz(seen) }, "\ncd".
counted --> "a", remainder(Rest), { length(Rest, N), N < 0 }.

:- begin_grammar([]).
sum(A+B) --> sum(A), [+], factor(B).
sum(A) --> factor(A).
factor(A) --> ['('], sum(A), [')'].
factor(A) --> numeral(A).
numeral(N) --> [N], { number(N) }.
:- end_grammar.

two_sums --> sum(_+_), [;], sum(_).

:- begin_grammar([strategy(bup_memo)]).
sentence --> noun(N), verb(N).
noun(one) --> [dog].
noun(many) --> [dogs].
verb(one) --> [barks].
verb(many) --> [bark].
:- end_grammar.

:- begin_grammar([]).
:- tokens([integer//1, name//1]).
:- layout([blank//0]).
settings([S|Ss]) --> setting(S), !, settings(Ss).
settings([]) --> [].
setting(N=V) --> "set", name(N), "=", ( integer(V) -> [] ; "none", syntax_error(no_value) ).
name(N) --> prolog_var_name(N).
:- end_grammar.

:- begin_grammar([]).
row --> row, "\n", cell.
row --> cell.
cell --> \+ "z", "x", !.
cell --> "!", syntax_error(bang).
cell --> "[", sequence(cell, ",", _), "]".
cell(_) --> cell.
:- end_grammar.

rejection(Goal, Found-Expected-Where) :-
    catch(Goal, error(syntax_error(unexpected(Found, Expected)), Where), true).

in_file(Text, File) :-
    tmp_file_stream(utf8, File, Out), write(Out, Text), close(Out).

grammar(Text, Grammar) :-
    tmp_file_stream(File, Out, [extension(dcg), encoding(utf8)]), write(Out, Text), close(Out),
    load_grammar(File, Grammar).

:- begin_tests(errors).

test(first_solution, T == 1+2) :- phrase_or_error(sum(T), [1,+,2]).
test(any_dcg_has_its_effects_once, R-Printed-Count == (x-[]-string("ab\ncx", 4))-"once"-1) :-
    with_output_to(string(Printed), rejection(phrase_or_error(noisy, text("ab\ncx")), R)),
    aggregate_all(count, seen, Count).
test(an_endless_second_run, R == end_of_input-[]-string("ab", 2)) :-
    rejection(phrase_or_error(counted, text(ab)), R).
test(left_recursion, R == (+)-Expected-position(2)) :-
    sort(['(', "numeral"], Expected), rejection(phrase_or_error(sum(_), [1,+,+]), R).
test(too_long, R == 2-[+, end_of_input]-position(1)) :- rejection(phrase_or_error(sum(_), [1,2]), R).
test(too_short, R == end_of_input-[')', +]-position(2)) :- rejection(phrase_or_error(sum(_), ['(',1]), R).
test(a_block_within_a_dcg, R == 4-[+, end_of_input]-position(5)) :-
    rejection(phrase_or_error(two_sums, [1,+,2,;,3,4]), R).
test(agreement, R == bark-[barks]-position(1)) :- rejection(phrase_or_error(sentence, [dog,bark]), R).
test(a_long_input, N == 20001) :-
    findall(W, ( between(1, 10000, _), member(W, [1,+]) ), Words, [1,1]),
    rejection(phrase_or_error(sum(_), Words), _-_-position(N)).
test(tokens, R == '12'-["name"]-file(File, 2, 5, 15)) :-
    in_file("set A = 1\n set 12", File), rejection(phrase_or_error(settings(_), file(File)), R).
test(a_stray_character, R == ($)-[end_of_input, set]-string("set A = 1 $", 10)) :-
    rejection(phrase_or_error(settings(_), text("set A = 1 $")), R).
test(a_closure_and_a_negation, R == y-[!, '[', x]-string("x\n[x,y]", 5)) :-
    rejection(phrase_or_error(row, text("x\n[x,y]")), R).
test(message, Text == "<text>:2:1: found 'y', expected '!', '[' or 'x'\n   2 | y\n     | ^\n") :-
    catch(phrase_or_error(row, text("x\ny")), Error, true),
    once(phrase(prolog:message(Error), Lines)),
    with_output_to(string(Text), print_message_lines(current_output, '', Lines)).
test(syntax_error_in_a_file, throws(error(syntax_error(bang), file(_, 3, 1, 5)))) :-
    in_file("x\nx\n!abc", File), phrase_from_file(row, File).
test(syntax_error_above_tokens, throws(error(syntax_error(no_value), file(_, 2, 13, 23)))) :-
    in_file("set A = 1\nset B = none set", File), phrase_from_file(settings(_), File).
test(syntax_error_gets_its_place, throws(error(syntax_error(no_value), string(_, 13)))) :-
    phrase_or_error(settings(_), text("set B = none set")).
test(syntax_error_late_in_a_file, throws(error(syntax_error(bang), file(_, 5001, 1, 10001)))) :-
    findall("x\n", between(1, 5000, _), Lines, ["!abc"]), atomics_to_string(Lines, Text),
    in_file(Text, File), phrase_from_file(row, File).

:- end_tests(errors).

:- begin_tests(machine).

test(every_kind_of_term, forall(member(Text, [ "f(X,Y,X,[a|Y],'[]',[],\"s\\\"\\n\",'it''s\\\\',é,'😀',-,(:-),{a},-3,- 3,1.0e100,0.1,2.0)",
                                               "f(123456789012345678901234567890,1r3)" ]))) :-
    format(string(Rules), "s(~w) --> \"a\".", [Text]),
    grammar(Rules, G), in_file("a", File), parse_file(G, s(T), File),
    term_string(Expected, Text), assertion(T =@= Expected).
test(a_deep_term) :-
    grammar("s(s(T)) --> \"a\", !, s(T). s(z) --> [].", G),
    length(Codes, 100000), maplist(=(0'a), Codes), string_codes(Text, Codes), in_file(Text, File),
    foldl([_, T, s(T)]>>true, Codes, z, Expected),
    parse_file(G, s(A), File), parse(G, auto, s(B), Codes), A == Expected, B == Expected.
test(each_derivation_of_a_long_text, Xs == [1,1,2]) :-
    grammar("s(X) --> as, x(X). as --> [a], !, as. as --> []. x(1) --> []. x(1) --> as. x(2) --> [].", G),
    length(Chars, 2000), maplist(=(a), Chars), findall(X, parse(G, auto, s(X), Chars), Xs).
test(rejection, R == x-[b, c]-file(File, 2, 0, 2)) :-
    grammar("s --> \"a\\n\", ( \"b\" ; \"c\" ).", G), in_file("a\nx", File), rejection(parse_file(G, s, File), R).
test(own_error, throws(error(syntax_error(no), file(_, 2, 0, 2)))) :-
    grammar("s --> \"a\\n\", syntax_error(no).", G), in_file("a\nx", File), parse_file(G, s, File).
test(words, T == dog) :-
    grammar("s(N) --> [the, N], [barks].", G), in_file("the dog barks\n", File), parse_file(G, s(T), File).

:- end_tests(machine).
