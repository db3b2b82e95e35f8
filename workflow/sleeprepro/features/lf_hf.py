"""Normalised LF and HF power of a 30 s epoch, as in section 3.3 of Widasari et al. 2020."""

import numpy as np
import pandas as pd

from sleeprepro.features.intervals import epochs_by_count, plausible_intervals, resample_rows
from sleeprepro.recording import Floats, Integers, Recording
from sleeprepro.stages import EPOCH_SECONDS

SPLINE_HZ = 2.5
FFT_POINTS = 256
LF_HZ, HF_HZ = (0.04, 0.15), (0.15, 0.4)
FEWEST_INTERVALS = 4
SHORTEST_SERIES_SECONDS = 10


def from_beats(recording: Recording) -> pd.DataFrame:
    """Compute the features from given beats, in place of the paper's own detector."""
    start, rr = plausible_intervals(recording.heartbeats)
    return from_intervals(rr, (start // EPOCH_SECONDS).astype(int), recording.n_epochs)


def from_intervals(rr: Floats, epoch: Integers, n_epochs: int) -> pd.DataFrame:
    """Equations 1 and 2. As they are defined, the two features add up to one."""
    long_enough = np.bincount(epoch, rr, n_epochs)[:n_epochs] >= SHORTEST_SERIES_SECONDS
    frequency = np.fft.rfftfreq(FFT_POINTS, 1 / SPLINE_HZ)
    power = np.full((n_epochs, len(frequency)), np.nan)
    for epochs, intervals in epochs_by_count(rr, epoch, long_enough, FEWEST_INTERVALS):
        for rows, series in resample_rows(intervals, SPLINE_HZ):
            power[epochs[rows]] = hann_periodogram(series)
    lf, hf = (
        power[:, (frequency > low) & (frequency <= high)].sum(axis=1)
        for low, high in (LF_HZ, HF_HZ)
    )
    with np.errstate(invalid="ignore"):
        table = pd.DataFrame({"lf_norm": lf / (lf + hf), "hf_norm": hf / (lf + hf)})
    return table.assign(dropped=np.where(np.isnan(lf), "too few R peaks", ""))


def hann_periodogram(series: Floats) -> Floats:
    """Welch's estimate, in s²/Hz, with one Hann window over the epoch; shorter ones miss LF."""
    window = np.hanning(series.shape[1] + 1)[:-1]
    tapered = (series - series.mean(axis=1, keepdims=True)) * window
    return np.asarray(
        2 * np.abs(np.fft.rfft(tapered, FFT_POINTS)) ** 2 / (SPLINE_HZ * window @ window)
    )
