"""What follows from a grammar and its start term: its backbone, its islands, and which arguments only build output.

Start with plan.py, which asks each of the other files when its answer is first needed.
"""
