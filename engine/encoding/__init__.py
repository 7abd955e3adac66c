"""Terms, categories and partly matched rules as integers, which are all that a strategy sees.

Each of term_table.py, unifier.py, symbols.py, dotted_rules.py and items.py builds on the one before. Read them so.
"""
