"""The one solver: it runs `descent`, `descent-memo`, every goal and every island.

`machine` runs instructions, `builtins` and `library` are the predicates that it lacks, `compiler` turns clauses into
instructions, and `search` runs a query and reads its results. Start with search/solver.py.
"""
