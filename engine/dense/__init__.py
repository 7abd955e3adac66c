"""The best trees of a dense weighted grammar, without its forest.

Start with viterbi.py. Its inner loops are in table.h.
"""
