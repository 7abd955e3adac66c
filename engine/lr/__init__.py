"""LR automata, and the stacks that run on them.

Start with automaton.py, and then stacks.py.
"""
