% The nonterminals of Scryer Prolog's library(dcgs).

:- module(dcgs, [seq//1, seqq//1, (...)//0]).

%!  seq(?Tokens)// is nondet.

seq([]) --> [].
seq([Token|Tokens]) --> [Token], seq(Tokens).

%!  seqq(?Sequences)// is nondet.
%
%   Bottom-up there would be no end of empty sequences. phrase//1 has it run top-down.

seqq([]) --> [].
seqq([Tokens|Sequences]) --> phrase(seq(Tokens)), seqq(Sequences).

%!  ...// is multi.
%
%   Any tokens, the fewest first.

(...) --> [].
(...) --> [_], (...).
