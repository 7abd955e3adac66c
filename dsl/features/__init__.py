"""NLTK's feature structures and logical expressions, as terms.

Start with layout.py, which gives each feature an argument.
"""
