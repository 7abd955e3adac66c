"""What a Python program calls: loading a grammar, the Parser, and the registry of strategies.

Start with parser.py.
"""
