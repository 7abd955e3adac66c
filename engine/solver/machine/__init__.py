"""An abstract machine for Prolog, after Warren's, with a table of calls. It knows no grammar and no Python term.

The machine is in C++. Read cells.h, instructions.h and state.h, and then interpreter.h; tabling.h is the table's
algorithm. machine.py is its Python side.
"""
