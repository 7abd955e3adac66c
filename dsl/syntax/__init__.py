"""From Prolog text to terms.

Start with reader.py: scanner.py or lark finds the tokens and brackets, and builder.py applies the operators.
"""
