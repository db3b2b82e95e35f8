"""The plan of a run, and what each kind of job does."""
