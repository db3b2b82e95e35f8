"""The ten features of Ugi et al. 2022, taken from the ECG's waveform with no beat detection."""

from fractions import Fraction

import numpy as np
import pandas as pd
from scipy.signal import firwin, oaconvolve, resample_poly
from scipy.special import entr

from sleeprepro.features.waveform import filtered_epochs, standard_moment, zero_crossings
from sleeprepro.recording import Floats, Recording, Signal

RATE_HZ = 100
BAND_HZ = (0.05, 35)
# A Hamming window needs 3.3 / 0.05 Hz = 66 s to tell the lower edge from a constant.
FIR_TAPS = 6601
FLUX_FRAMES = 10
ENTROPY_BINS = 32


def holter_features(recording: Recording) -> pd.DataFrame:
    """Read the Holter from its first sample, since the paper mentions no alignment."""
    return shape_features(recording.signals["holter"], recording.n_epochs)


def psg_features(recording: Recording) -> pd.DataFrame:
    """Read the ECG that was recorded with the scoring."""
    return shape_features(recording.signals["ecg"], recording.n_epochs)


def resample_and_filter(samples: Floats, rate: float) -> Signal:
    """Section 2.1: to 100 Hz, then a linear-phase FIR band-pass of 0.05-35 Hz, without delay."""
    ratio = Fraction(RATE_HZ / rate).limit_denominator(2000)
    resampled = resample_poly(samples, ratio.numerator, ratio.denominator)
    taps = firwin(FIR_TAPS, BAND_HZ, pass_zero=False, fs=RATE_HZ)
    return Signal(oaconvolve(resampled, taps, mode="same"), RATE_HZ)


def crest_factor(x: Floats) -> Floats:
    """The largest magnitude over the root mean square."""
    return np.asarray(np.abs(x).max(axis=1) / np.sqrt((x**2).mean(axis=1)))


def spectral_flux(x: Floats) -> Floats:
    """Mean squared distance between successive 3 s frames' magnitude spectra, each of sum 1."""
    spectra = np.abs(np.fft.rfft(x.reshape(len(x), FLUX_FRAMES, -1)))
    spectra /= spectra.sum(axis=2, keepdims=True)
    return np.asarray((np.diff(spectra, axis=1) ** 2).sum(axis=2).mean(axis=1))


def amplitude_entropy(x: Floats) -> Floats:
    """Shannon entropy, in bits, of a 32-bin histogram over the epoch's range."""
    counts = np.array([np.histogram(row, ENTROPY_BINS)[0] for row in x])
    return np.asarray(entr(counts / x.shape[1]).sum(axis=1) / np.log(2))


def ten_features(x: Floats) -> pd.DataFrame:
    """Equations 1 to 3, then the seven of section 3, for a row of microvolts per epoch."""
    return pd.DataFrame(
        {
            "mean": x.mean(axis=1),
            "std": x.std(axis=1, ddof=1),
            "variance": x.var(axis=1, ddof=1),
            "crest_factor": crest_factor(x),
            "kurtosis": standard_moment(x, 4),
            "energy": (x**2).sum(axis=1),
            "skewness": standard_moment(x, 3),
            "spectral_flux": spectral_flux(x),
            "entropy": amplitude_entropy(x),
            "zero_crossings": zero_crossings(x),
        }
    )


def shape_features(ecg: Signal, n_epochs: int) -> pd.DataFrame:
    epochs, absent = filtered_epochs(ecg, n_epochs, lambda x: resample_and_filter(x, ecg.rate))
    with np.errstate(divide="ignore", invalid="ignore"):
        return ten_features(epochs).assign(dropped=np.where(absent, "flat or missing ECG", ""))
