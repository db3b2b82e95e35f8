"""Paired tests over subjects."""

import numpy as np

from sleeprepro.recording import Floats


def signed_rank_p(one: Floats, other: Floats) -> float:
    """Wilcoxon's two-sided test on each subject's pair of scores."""
    from scipy.stats import wilcoxon

    differences = np.round(one - other, 12)
    if np.count_nonzero(differences) < 2:
        return 1.0
    return float(wilcoxon(differences[differences != 0], method="exact").pvalue)


def holm(p_values: Floats) -> Floats:
    """Adjust a family of p-values by Holm's step-down method."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
