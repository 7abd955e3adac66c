%!  count_by_rules(+Start, +Words, -Count, -Stored) is det.
%
%   Backtracking stores nothing, so it can only count by finding each derivation.

count_by_rules(Start, Words, Count, 0) :-
    solution_count(by_rules(Start, _, Words, []), Count).
