name(hornbeam).
title('Parse a DCG by backtracking or by tabling, and compare the strategies').
version('0.1.0').
keywords([dcg, parsing, tabling, glr]).
