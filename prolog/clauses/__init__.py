"""The clauses of each Prolog strategy, built as terms."""
