% No rule of this grammar has to be run top-down.

whole_island(_, _, _) :- fail.
island(_, _, _, _) :- fail.
