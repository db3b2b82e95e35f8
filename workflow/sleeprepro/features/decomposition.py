"""Step 1 of the stacking paper's Algorithm 1: each feature's trend along the night."""

import numpy as np

from sleeprepro.recording import Floats, Integers, Labels


def trend_of(X: Floats, record: Labels, epoch: Integers, period: int) -> Floats:
    """Average each feature over half a period, in epochs, on both sides within its own night."""
    trend = np.empty_like(X)
    for name in np.unique(record):
        rows = np.flatnonzero(record == name)
        running = np.vstack([np.zeros(X.shape[1]), X[rows].cumsum(axis=0)])
        first = np.searchsorted(epoch[rows], epoch[rows] - period // 2, side="left")
        last = np.searchsorted(epoch[rows], epoch[rows] + period // 2, side="right")
        trend[rows] = (running[last] - running[first]) / (last - first)[:, None]
    return trend
