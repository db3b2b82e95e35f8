"""Equation 2 of Gasmi et al. 2021: a classifier that also sees the last epoch and its stage."""

import numpy as np
from sklearn.base import BaseEstimator

from sleeprepro.recording import Flags, Floats, Labels

FIRST_STAGE = "W"


def with_memory(X: Floats, first: Flags, previous: Labels, classes: tuple[str, ...]) -> Floats:
    """Give (x[i-1], y[i-1], x[i]), with y one-hot. A night's first row follows itself, and wake."""
    before = np.where(first[:, None], X, np.roll(X, 1, axis=0))
    stage = np.where(first, FIRST_STAGE, previous)
    return np.hstack([before, stage[:, None] == np.array(classes), X])


def predict_from_own_stages(
    model: BaseEstimator, X: Floats, first: Flags, classes: tuple[str, ...]
) -> Labels:
    """Walk through each night, feeding each prediction to the next epoch. No label is read."""
    # Answering for every possible last stage at once is far quicker than a call per epoch.
    answer = {
        stage: model.predict(with_memory(X, first, np.full(len(X), stage), classes))
        for stage in classes
    }
    stages = [FIRST_STAGE]
    for row in range(len(X)):
        stages.append(answer[stages[-1]][row])
    return np.array(stages[1:])
