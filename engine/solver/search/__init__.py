"""Runs queries on the machine, and reads what they have found. Start with solver.py."""
