"""LR automata, and the stacks that run on them."""
