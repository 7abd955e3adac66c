% No rule of this grammar has to be run top-down.

plain(_, _, _) :- fail.
derive(_, _, _, _) :- fail.
island(_, _, _, _) :- fail.
