name(hornbeam).
title('Parse a DCG by backtracking or by tabling, and compare the strategies').
version('0.2.0').
keywords([dcg, parsing, tabling, glr]).
