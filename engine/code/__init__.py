"""Prolog code within a grammar: goals, helper clauses and islands."""
