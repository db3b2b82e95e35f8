"""The 28 EEG features of the stacking paper, numbered as in its Table III."""

import numpy as np
import pandas as pd
from scipy.signal import butter, sosfiltfilt, welch

from sleeprepro.features.waveform import filtered_epochs, standard_moment, zero_crossings
from sleeprepro.recording import Floats, Recording, Signal

BAND_PASS_HZ = (0.5, 35)
FILTER_ORDER = 10
BANDS_HZ = {"delta": (0.5, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30)}
WELCH_SECONDS = 4


def eeg_features(recording: Recording) -> pd.DataFrame:
    """Give columns `f01_mean` to `f28_delta_power`; amplitudes are in microvolts."""
    eeg = recording.signals["eeg"]
    x, absent = filtered_epochs(eeg, recording.n_epochs, lambda x: band_pass(x, eeg.rate))
    with np.errstate(divide="ignore", invalid="ignore"):
        features = time_domain(x) | frequency_domain(x, eeg.rate)
    numbered = {f"f{n:02}_{name}": values for n, (name, values) in enumerate(features.items(), 1)}
    return pd.DataFrame(numbered).assign(dropped=np.where(absent, "flat or missing EEG", ""))


def band_pass(samples: Floats, rate: float) -> Signal:
    """A Butterworth of order 10 at each edge, run both ways. Only sections keep it stable."""
    sections = butter(FILTER_ORDER, BAND_PASS_HZ, "bandpass", fs=rate, output="sos")
    return Signal(sosfiltfilt(sections, samples), rate)


def time_domain(x: Floats) -> dict[str, Floats]:
    """Features 1 to 13. Hjorth's mobility is per sample, and his activity is the variance again."""
    variance, slope, curvature = (np.diff(x, n).var(axis=1, ddof=1) for n in range(3))
    return {
        "mean": x.mean(axis=1),
        "maximum": x.max(axis=1),
        "minimum": x.min(axis=1),
        "variance": variance,
        "std": np.sqrt(variance),
        "median": np.median(x, axis=1),
        "percentile_75": np.percentile(x, 75, axis=1),
        "skewness": standard_moment(x, 3),
        "kurtosis": standard_moment(x, 4),
        "activity": variance,
        "mobility": np.sqrt(slope / variance),
        "complexity": np.sqrt(curvature * variance) / slope,
        "zero_crossings": zero_crossings(x),
    }


def frequency_domain(x: Floats, rate: float) -> dict[str, Floats]:
    """Features 14 to 28. Table III prints six of its seven ratios; delta/alpha is the seventh."""
    frequency, density = welch(x, rate, nperseg=round(WELCH_SECONDS * rate))
    spectrum = density * frequency[1]
    power = {
        band: spectrum[:, (frequency >= low) & (frequency < high)].sum(axis=1)
        for band, (low, high) in BANDS_HZ.items()
    }
    delta, theta, alpha, beta = power.values()
    return {
        **{f"{band}_share": power[band] / spectrum.sum(axis=1) for band in BANDS_HZ},
        "delta_beta": delta / beta,
        "delta_theta": delta / theta,
        "theta_alpha": theta / alpha,
        "theta_beta": theta / beta,
        "alpha_beta": alpha / beta,
        "slow_fast": (theta + alpha) / (alpha + beta),
        "delta_alpha": delta / alpha,
        **{f"{band}_power": power[band] for band in ("alpha", "beta", "theta", "delta")},
    }
