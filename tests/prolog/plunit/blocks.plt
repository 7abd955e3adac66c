:- use_module(library(plunit)).
:- use_module(library(hornbeam)).
:- use_module(library(dcg/basics)).

:- begin_grammar([strategy(bup_memo)]).    % or begin_grammar([]), which chooses
expr(V) --> expr(A), [-], [B], { minus(A, B, V) }.
expr(V) --> [V].
:- end_grammar.

minus(A, B, V) :- V is A - B.

:- begin_grammar([]).
sum(V) --> sum(A), blanks, "+", blanks, integer(B), { V is A + B }.
sum(V) --> integer(V).
pair(b(L, R)) --> pair(L), pair(R).
pair(x) --> [x].
split([]) --> [].
split([P|Ps]) --> piece(P), split(Ps).
piece(one) --> [x].
piece(two) --> [x, x].
piece(X) --> [x], { lists:member(X, [uno, eins]) }.
twice(Body) --> Body, Body.
qualified(N) --> dcg_basics:integer(N).
field(D, D.key) --> call(digit, _).
:- end_grammar.

lines([]) --> eos, !.
lines([V|Vs]) --> sum(V), "\n", !, lines(Vs).

plain_split([]) --> [].
plain_split([P|Ps]) --> piece(P), plain_split(Ps).

:- begin_grammar([strategy(tabled)]).
nest(f(T)) --> nest(T), [x].
nest(y) --> [y].
:- end_grammar.

:- begin_grammar([strategy(bup)]).
climb(f(T)) --> climb(T), [x].
climb(y) --> [y].
:- end_grammar.

:- begin_grammar([table([word//0])]).
thrice --> word, [a].
thrice --> word, [b].
thrice --> word, [c].
word --> [w], { seen }.
:- end_grammar.

:- begin_grammar([]).
:- priorities(term//1, [op(200, xfy, ^), op(500, yfx, -)]).
term(A-B) --> term(A), "-", term(B).
term(A^B) --> term(A), "^", term(B).
term(x) --> "x".
:- end_grammar.

seen :- flag(seen, N, N + 1).

:- begin_tests(blocks).

test(a_nonterminal_is_tabled_on_request, true(Runs == 1)) :-
    phrase(thrice, [w, c]),
    !,
    flag(seen, Runs, 0).

test(priorities, all(T == [x-x^x^x-x])) :-
    phrase(term(T), `x-x^x^x-x`).
test(as_in_the_manual, all(V == [3])) :-
    phrase(expr(V), [9,-,4,-,2]).
test(prefixes, [forall(member(Name, [nest, climb])), set(T-Rest == [y-[x], f(y)-[]])]) :-
    phrase(call(Name, T), [y, x], Rest).
test(nonterminals_of_the_program, all(V-Rest == [1-` + 22`, 23-[]])) :-
    phrase(sum(V), `1 + 22`, Rest).
test(from_an_ordinary_rule_on_a_file, true(Sums == Expected)) :-
    numlist(1, 2000, Numbers),
    findall(Sum, ( member(N, Numbers), Sum is N + 1 ), Expected),
    tmp_file_stream(text, File, Out),
    forall(member(N, Numbers), format(Out, "~d + 1~n", [N])),
    close(Out),
    once(phrase_from_file(lines(Sums), File)).
test(solutions_come_in_the_order_of_prolog, true(Found == Expected)) :-
    findall(Ps-Rest, phrase(split(Ps), [x, x, x, x], Rest), Found),
    findall(Ps-Rest, phrase(plain_split(Ps), [x, x, x, x], Rest), Expected).
test(ambiguity_does_not_delay_a_failure, true(Outcome \== inference_limit_exceeded)) :-
    findall(x, between(1, 40, _), Xs),
    call_with_inference_limit(\+ phrase(split(_), [x, x, x|Xs], [y]), 3000000, Outcome).
test(every_derivation_once, true(Count-Distinct == 42-42)) :-
    findall(T, phrase(pair(T), [x, x, x, x, x, x]), Trees),
    length(Trees, Count),
    sort(Trees, Set),
    length(Set, Distinct).
test(a_bound_output_selects, all(R == [x])) :-
    phrase(pair(b(b(x, x), R)), [x, x, x]).
test(tokens_may_be_variables, all(Words == [[x, x]])) :-
    length(Words, 2),
    phrase(pair(_), Words).
test(bodies_modules_and_dicts, true(N-V == 12-value)) :-
    once(phrase(( twice("a"), qualified(N), " ", field(_{key:value}, V) ), `aa12 3`)).

:- end_tests(blocks).
