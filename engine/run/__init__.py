"""A sentence on its way from an Input to a Result.

routing.py says which attempts to make, and runners.py makes them in turn. Each attempt goes to a Runner.
"""
