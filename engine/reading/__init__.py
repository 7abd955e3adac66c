"""What can be read from a forest: trees, answers and weights."""
