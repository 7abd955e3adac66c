"""What can be read from a forest: trees, answers, weights, and where the readings differ.

Start with trees.py.
"""
