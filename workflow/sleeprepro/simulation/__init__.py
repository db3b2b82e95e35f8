"""Seeded nights in the databases' own formats. They prove the plumbing, never a result."""
