"""Prolog syntax: tokens, operators, and terms read from and written as text."""
