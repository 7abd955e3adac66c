% The nonterminals of Scryer Prolog's library(dcgs).

:- module(dcgs, [seq//1, seqq//1, (...)//0]).

%!  seq(?Tokens)// is nondet.

seq([]) --> [].
seq([Token|Tokens]) --> [Token], seq(Tokens).

%!  seqq(?Sequences)// is nondet.
%
%   The test makes it an island. Bottom-up, there would be no end of empty sequences.

seqq([]) --> [].
seqq([Tokens|Sequences]) --> ( { is_list(Tokens) } -> Tokens ; seq(Tokens) ), seqq(Sequences).

%!  ...// is multi.
%
%   Any tokens, the fewest first.

(...) --> [].
(...) --> [_], (...).
