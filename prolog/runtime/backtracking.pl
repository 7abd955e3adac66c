%!  count(+Start, +Words, -Count, -Stored) is det.
%
%   Backtracking stores nothing, so it can only count by finding each derivation.

count(Start, Words, Count, 0) :-
    count_solutions(Start, Words, Count).
