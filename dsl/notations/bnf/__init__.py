"""The notations of specifications: ABNF, the EBNF of the W3C and of ISO 14977, and classic BNF.

dialects.py tells them apart, and each has a .lark file. reading.py makes the definitions of expressions.py from
any of them, and lowering.py makes grammar rules over character codes from those. It turns to subtraction.py for
A - B, and to tokens.py for a token layer. Both of those use automata.py.
"""
