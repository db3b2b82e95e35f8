"""The R-peak detector of section 3.2 of Widasari et al. 2020: filters and a 70 % threshold."""

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.signal import filtfilt, find_peaks, iirnotch

from sleeprepro.features.lf_hf import from_intervals
from sleeprepro.recording import Floats, Recording

MAINS_HZ = 50
NOTCH_QUALITY = 30
MOVING_AVERAGE_SECONDS = 0.02
THRESHOLD = 0.7
REFRACTORY_SECONDS = 0.25


def from_ecg(recording: Recording) -> pd.DataFrame:
    """Compute normalised LF and HF from each epoch's own R peaks."""
    ecg = recording.signals["ecg"]
    epochs = ecg.by_epoch(recording.n_epochs)
    present = np.ptp(epochs, axis=1) > 0
    for number in np.flatnonzero(present):
        epochs[number] = denoise(epochs[number], ecg.rate)
    upward = np.sign(epochs.max(axis=1) + epochs.min(axis=1))[present].sum() >= 0
    intervals = [
        np.diff(r_peaks(epoch if upward else -epoch, ecg.rate)) if has_signal else np.empty(0)
        for epoch, has_signal in zip(epochs, present, strict=True)
    ]
    epoch_of = np.repeat(np.arange(len(epochs)), [len(rr) for rr in intervals])
    table = from_intervals(np.concatenate(intervals), epoch_of, len(epochs))
    table.loc[~present, "dropped"] = "flat or missing ECG"
    return table


def denoise(epoch: Floats, rate: float) -> Floats:
    """Step 1: a band-stop at 50 Hz, where the rate allows one, then a moving average."""
    if rate > 2 * MAINS_HZ:
        epoch = filtfilt(*iirnotch(MAINS_HZ, NOTCH_QUALITY, rate), epoch)
    smooth = uniform_filter1d(epoch, max(1, round(MOVING_AVERAGE_SECONDS * rate)))
    return np.asarray(smooth - np.median(smooth))


def r_peaks(epoch: Floats, rate: float) -> Floats:
    """Step 2: the times, in seconds, of peaks above 70 % of the epoch's largest amplitude."""
    peaks, _ = find_peaks(epoch, height=THRESHOLD * epoch.max(), distance=REFRACTORY_SECONDS * rate)
    return np.asarray(peaks / rate)
