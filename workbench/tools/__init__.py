"""Tools for a grammar as a whole: checking it, converting it, and its test suites.

Start with checking.py.
"""
