"""One parsing algorithm to a file."""
