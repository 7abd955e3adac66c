"""The worker process, in which pyswip runs SWI-Prolog, and the runner that talks to it.

Start with runner.py. host.py and serve.pl are the other end.
"""
