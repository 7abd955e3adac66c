"""PCFGs with latent annotations: each label of a treebank is split into subcategories that no tree shows.

model.py has the counts and probabilities, lexicon.py scores words, and stored.py goes to and from a grammar's rules.
parser.py parses from coarse to fine. The inner loops, for training too, are in the headers behind kernels.py.
"""
