"""Trees and forests as text, SVG, Graphviz DOT and LaTeX.

Start with trees.py. All markup is made through markup.py, which escapes it.
"""
