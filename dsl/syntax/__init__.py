"""From Prolog text to terms.

Start with reader.py: lark finds the tokens and brackets, and precedence.py applies the operators.
"""
