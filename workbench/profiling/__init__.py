"""Where backtracking wastes its work, and what to change.

Start with profile.py. tables.py and cuts.py find the advice, and trials.py tries it out.
"""
