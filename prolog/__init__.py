"""From a grammar to SWI-Prolog clauses, and the worker process that runs them."""
