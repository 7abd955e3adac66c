"""From a plan to SWI-Prolog.

compiler/ makes a module, into which the Prolog of runtime/ is pasted. process/ runs it in a worker.
pack/ is library(hornbeam). Start with compiler/module.py.
"""
