"""What is parsed: sentences, texts and lattices, and their tokens as a grammar knows them.

Start with sentence.py.
"""
