"""From text to a Grammar, and what can be known about a grammar before any sentence."""
