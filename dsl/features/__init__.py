"""NLTK's feature structures and logical expressions, as terms."""
