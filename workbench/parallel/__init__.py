"""One job on many sentences, in several processes or on a Dask cluster.

Start with workers.py.
"""
