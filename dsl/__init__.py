"""From text to a Grammar, and what can be known about a grammar before any sentence.

Its folders, each importing only from those before it: model, disk, syntax, features, notations, analysis.
Start with notations/loading.py. library/ holds our versions of library(dcg/basics) and library(dcg/high_order).
"""
