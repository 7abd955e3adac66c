"""One parsing algorithm to a file, each beginning with its inference rules.

Start with earley.py. workbench/api/registry.py lists them, and docs/internals.md tells how to add one.
"""
