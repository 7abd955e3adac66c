"""The command line: the only part of Hornbeam that prints.

Each command has a file. Start with main.py, and then parse.py.
"""
