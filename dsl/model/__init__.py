"""What everything else is made of: terms, rules, the Grammar, errors and limits, and how a term prints.

Start with terms.py and grammar.py. Nothing here reads a file or parses a text.
"""
