"""Breathing rate from a belt."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, find_peaks, sosfiltfilt

from sleeprepro.recording import Floats, Signal

BAND_HZ = (0.1, 0.7)
BREATH_SECONDS = (1.4, 12)
DEPTH_WINDOW_SECONDS = 120


def breath_times(belt: Signal) -> Floats:
    """Find the peak of each breath, in seconds. A belt is uncalibrated, so depth is relative."""
    present = np.isfinite(belt.samples)
    if present.sum() < 60 * belt.rate:
        return np.empty(0)
    samples = np.where(present, belt.samples, np.median(belt.samples[present])).astype(float)
    wave = sosfiltfilt(butter(2, BAND_HZ, "bandpass", fs=belt.rate, output="sos"), samples)
    depth = uniform_filter1d(np.abs(wave), round(DEPTH_WINDOW_SECONDS * belt.rate))
    # Where the belt is off, the filter's rounding noise would otherwise pass for breaths.
    floor = max(0.05 * np.median(depth), 1e-6 * np.abs(samples).max(), 1e-12)
    peaks, _ = find_peaks(
        wave,
        distance=max(1, BREATH_SECONDS[0] * belt.rate),
        prominence=0.5 * np.maximum(depth, floor),
        wlen=round(2 * BREATH_SECONDS[1] * belt.rate),
    )
    return np.asarray(peaks / belt.rate)


def breathing_rate(belt: Signal, n_seconds: int) -> Floats:
    """Give breaths a minute for each second, held over a breath; NaN in a pause of over 12 s."""
    peaks = breath_times(belt)
    length = np.concatenate([[np.inf], np.diff(peaks), [np.inf]])
    current = length[np.searchsorted(peaks, np.arange(n_seconds) + 0.5)]
    return np.where(current <= BREATH_SECONDS[1], 60 / current, np.nan)
