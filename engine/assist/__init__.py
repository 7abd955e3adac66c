"""Answers for a grammar writer: what may come next, why a sentence fails, how to mend it, what else there is.

Start with assistant.py.
"""
