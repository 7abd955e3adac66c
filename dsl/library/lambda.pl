% Lambda expressions, as in the library(lambda) of Scryer Prolog and of SWI-Prolog's pack.

:- module(lambda,
          [ (\)/1, (\)/2, (\)/3, (\)/4, (\)/5, (\)/6, (\)/7,
            (+\)/2, (+\)/3, (+\)/4, (+\)/5, (+\)/6, (+\)/7, (+\)/8,
            (^)/3, (^)/4, (^)/5, (^)/6, (^)/7, (^)/8,
            op(201, xfx, +\)
          ]).

:- meta_predicate
    \(0), \(1, ?), \(2, ?, ?), \(3, ?, ?, ?),
    \(4, ?, ?, ?, ?), \(5, ?, ?, ?, ?, ?), \(6, ?, ?, ?, ?, ?, ?),
    +\(?, 0), +\(?, 1, ?), +\(?, 2, ?, ?), +\(?, 3, ?, ?, ?),
    +\(?, 4, ?, ?, ?, ?), +\(?, 5, ?, ?, ?, ?, ?), +\(?, 6, ?, ?, ?, ?, ?, ?),
    ^(?, 0, ?), ^(?, 1, ?, ?), ^(?, 2, ?, ?, ?), ^(?, 3, ?, ?, ?, ?),
    ^(?, 4, ?, ?, ?, ?, ?), ^(?, 5, ?, ?, ?, ?, ?, ?).

%!  \(:Lambda, ?Argument...) is nondet.
%
%   Each call runs a fresh copy of Lambda.

\(Lambda) :- copy_term_nat(Lambda, Copy), call(Copy).
\(Lambda, A) :- copy_term_nat(Lambda, Copy), call(Copy, A).
\(Lambda, A, B) :- copy_term_nat(Lambda, Copy), call(Copy, A, B).
\(Lambda, A, B, C) :- copy_term_nat(Lambda, Copy), call(Copy, A, B, C).
\(Lambda, A, B, C, D) :- copy_term_nat(Lambda, Copy), call(Copy, A, B, C, D).
\(Lambda, A, B, C, D, E) :- copy_term_nat(Lambda, Copy), call(Copy, A, B, C, D, E).
\(Lambda, A, B, C, D, E, F) :- copy_term_nat(Lambda, Copy), call(Copy, A, B, C, D, E, F).

%!  +\(?Free, :Lambda, ?Argument...) is nondet.
%
%   The copy shares the variables of Free.

+\(Free, Lambda) :- copy_term_nat(Free-Lambda, Free-Copy), call(Copy).
+\(Free, Lambda, A) :- copy_term_nat(Free-Lambda, Free-Copy), call(Copy, A).
+\(Free, Lambda, A, B) :- copy_term_nat(Free-Lambda, Free-Copy), call(Copy, A, B).
+\(Free, Lambda, A, B, C) :- copy_term_nat(Free-Lambda, Free-Copy), call(Copy, A, B, C).
+\(Free, Lambda, A, B, C, D) :- copy_term_nat(Free-Lambda, Free-Copy), call(Copy, A, B, C, D).
+\(Free, Lambda, A, B, C, D, E) :- copy_term_nat(Free-Lambda, Free-Copy), call(Copy, A, B, C, D, E).
+\(Free, Lambda, A, B, C, D, E, F) :- copy_term_nat(Free-Lambda, Free-Copy), call(Copy, A, B, C, D, E, F).

%!  ^(?Parameter, :Body, ?Argument, ?More...) is nondet.

^(X, Body, X) :- call(Body).
^(X, Body, X, A) :- call(Body, A).
^(X, Body, X, A, B) :- call(Body, A, B).
^(X, Body, X, A, B, C) :- call(Body, A, B, C).
^(X, Body, X, A, B, C, D) :- call(Body, A, B, C, D).
^(X, Body, X, A, B, C, D, E) :- call(Body, A, B, C, D, E).
