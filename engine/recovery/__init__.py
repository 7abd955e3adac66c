"""Reading on after a fault: where each fault is, and which phrase it costs.

Start with search.py. It makes the drafts of drafts.py, and has trials.py parse them.
"""
