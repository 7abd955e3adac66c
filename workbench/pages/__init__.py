"""Self-contained HTML pages, and what a notebook shows. The script only shows, hides and sorts what is drawn here.

Start with report.py.
"""
