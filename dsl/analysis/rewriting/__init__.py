"""The rewritings of `auto`: left recursion as loops, and rules that begin alike factored. Start at rewriter.py.

climbing    precedence climbing, for the strata of `priorities`
corners     the left-corner transform of a group of nonterminals
factoring   one reading of the items with which several rules begin
modes       which arguments are unbound at every call, and which calls a cut can prune
order       whether backtracking gives a phrase's longest solutions first
rewriter    which groups may be transformed, and the grammar that results
sequences   calls of the library's `sequence` as ordinary rules
"""
