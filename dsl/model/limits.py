"""The limits that refuse an absurd input, or end a runaway parse with a status. docs/limits.md explains each."""

FILE_BYTES = 500_000_000
GRAMMAR_CHARACTERS = 30_000_000
# Of a term in a grammar, through arguments other than the last.
NESTING = 1_000
RULE_LENGTH = 5_000
# In a specification's grammar: for the right side of A - B or a token rule, and for all the subtractions together.
AUTOMATON_STATES, SUBTRACTION_RULES, SUBTRACTION_STEPS = 5_000, 30_000, 2_000_000
SENTENCE_CHARACTERS = 20_000_000
SENTENCE_WORDS = 2_000_000
# Of one input, under recover=True. The last one costs all the rest.
RECOVERED_ERRORS = 100
# Of a grammar that is trained on text, which has a rule for every three of them.
TRAINED_NONTERMINALS = 200
# Each cycle of latent annotations may take eight times the memory of the one before.
LATENT_CYCLES = 6

MEMORY_BYTES = 1_500_000_000
# Tables that have grown past this with use are made anew, so that memory stays flat over many sentences.
# A small grammar gets less: so much to begin with, and so much for each rule and clause.
MEMO_BYTES, MIN_MEMO_BYTES, MEMO_BYTES_A_RULE = 300_000_000, 6_000_000, 50_000
# For a goal that a chart strategy runs, with all its solutions.
GOAL_BYTES = 300_000_000
TERM_SIZE = 20_000_000
# Of an answer as a Python value, in which nothing is shared.
VALUE_SIZE = 50_000_000
# Instances of one nonterminal over the same words, where it can be built from itself.
CATEGORIES_PER_SPAN = 2_000
# Calls within one another that have consumed no word.
CALLS_PER_WORD = 100_000
# Items at one word of an on-line parse.
ITEMS_PER_WORD = 2_000_000
# Of one call of a built-in that is written in Python, such as sub_atom/5.
FOREIGN_SOLUTIONS = 2_000_000
INTEGER_BITS = 4_000_000
# Of the operands of one operation on rationals together. Reducing a fraction is quadratic, and cannot be stopped.
RATIONAL_BITS = 500_000
# Of a text that a built-in joins from parts.
TEXT_CHARACTERS = 300_000_000
# Of a text that the machine reads as a term. SWI-Prolog reads a longer one.
TERM_CHARACTERS = 200_000
# Without a time limit: for one sentence, goal or island in the solver, and for one sentence in SWI-Prolog.
SOLVER_INFERENCES, SOLVER_INFERENCES_PER_WORD = 500_000_000, 1_000
SOLVER_SECONDS = 60
PROLOG_INFERENCES = 500_000_000
