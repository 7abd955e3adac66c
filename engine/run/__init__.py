"""A strategy on a sentence, with its limits, its trace and its Result.

Start with runner.py. tabular.py runs the strategies that write a chart, and top_down.py those on the machine.
"""
