"""From a grammar and a sentence to a forest: the strategies that need no SWI-Prolog."""
