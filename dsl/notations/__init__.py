"""The notations in which a grammar can be written."""
