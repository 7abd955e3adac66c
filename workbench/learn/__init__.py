"""Grammars from treebanks and from text, and their scores.

Start with estimation.py.
"""
