"""Several strategies on the same sentences: whether they agree, what each costs, and how that grows.

Start with comparison.py.
"""
