"""Trees and forests as SVG, Graphviz DOT and LaTeX."""
