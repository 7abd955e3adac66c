"""The best trees of a dense weighted grammar, without its forest."""
