"""Statistics of a waveform that two papers share. Each takes a row of samples per epoch."""

from collections.abc import Callable

import numpy as np

from sleeprepro.recording import Flags, Floats, Signal


def standard_moment(x: Floats, order: int) -> Floats:
    """Skewness (3) or kurtosis (4; 3 for a Gaussian), without correction for bias."""
    scored = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
    return np.asarray(np.prod([scored] * order, axis=0).mean(axis=1))


def zero_crossings(x: Floats) -> Floats:
    return np.asarray(np.diff(np.signbit(x)).sum(axis=1), dtype=float)


def filtered_epochs(
    signal: Signal, n_epochs: int, apply_filter: Callable[[Floats], Signal]
) -> tuple[Floats, Flags]:
    """Filter the whole night and cut it into epochs; also flag those that are flat or missing."""
    present = np.isfinite(signal.samples)
    level = np.median(signal.samples[present][::16]) if present.any() else 0
    centred = np.where(present, signal.samples - level, 0).astype(float)
    absent = ~(np.ptp(signal.by_epoch(n_epochs), axis=1) > 0)
    return np.nan_to_num(apply_filter(centred).by_epoch(n_epochs)), absent
