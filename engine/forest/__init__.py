"""The chart that strategies write, the packed forest that is cut from it, and the base classes of the strategies.

Start with chart.py, and then strategy.py.
"""
