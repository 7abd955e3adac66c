"""What plain backtracking would do on an input, worked out from a run with a table.

runner.py makes that run, and search_graph.py counts on its log.
"""
