"""The built-in predicates that are written in Python. Start with registry.py, which says how they are called."""
