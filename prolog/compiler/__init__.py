"""The clauses of each Prolog strategy, built as terms and laid out as a module.

Start with module.py, and then top_down.py, the simplest strategy.
"""
