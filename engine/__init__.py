"""From a plan and a sentence to a forest, and from that to results, without SWI-Prolog.

Its folders, each importing only from those before it: native, encoding, input, forest, lr, solver, strategies,
reading, dense, run, assist. Start with run/runner.py, and then strategies/earley.py.
"""
