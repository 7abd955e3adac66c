"""The notations in which a grammar can be written, one file for each.

Start with loading.py, which chooses the reader. Every reader hands its rules to builder.py.
"""
