"""Files: decoding them, saving them safely, and the cache with its stored form of a grammar.

Start with decoding.py.
"""
