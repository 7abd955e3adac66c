% Every parse of this module is top-down.

by_rules(_, _, _, _) :- fail.
count_by_rules(_, _, _, _) :- fail.
