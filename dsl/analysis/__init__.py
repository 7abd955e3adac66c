"""What follows from a grammar and its start term."""
