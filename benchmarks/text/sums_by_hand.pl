% The language of sums.dcg, as a Prolog programmer would write it without left recursion.
:- use_module(library(dcg/basics)).

document(Value) --> sum(Value).

sum(V) --> product(A), sum_rest(A, V).
sum_rest(A, V) --> "+", !, product(B), { C is (A + B) mod 1000003 }, sum_rest(C, V).
sum_rest(V, V) --> [].

product(V) --> factor(A), product_rest(A, V).
product_rest(A, V) --> "*", !, factor(B), { C is A * B mod 1000003 }, product_rest(C, V).
product_rest(V, V) --> [].

factor(V) --> "(", !, sum(V), ")".
factor(V) --> digit(D), !, digits(Ds), { number_codes(V, [D|Ds]) }.
