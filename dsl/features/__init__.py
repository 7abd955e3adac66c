"""NLTK's feature structures and logical expressions, as terms.

Start with layout.py, which gives each feature an argument. equality.py makes the other values match as they do in NLTK.
"""
