"""The command line: the only part of Hornbeam that prints."""
