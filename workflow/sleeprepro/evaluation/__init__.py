"""Splits, metrics, baselines, intervals and verdicts. Knows no paper."""
