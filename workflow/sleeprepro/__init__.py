"""Reproduces five sleep-staging papers, and stages a night from its heartbeats."""

__version__ = "0.1.0"
