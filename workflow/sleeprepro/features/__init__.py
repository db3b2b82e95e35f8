"""From a recording to a table with a row per epoch."""
