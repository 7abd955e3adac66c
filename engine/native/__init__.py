"""What all compiled loops share: containers, C declarations, the clock, and the ways in which a parse can end.

Start with declarations.pxd.
"""
