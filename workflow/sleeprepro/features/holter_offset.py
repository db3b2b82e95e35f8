"""When the scoring starts within a Holter recording, from the two devices' heart rates."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.signal import correlate, correlation_lags

from sleeprepro.features.beats import detect_beats
from sleeprepro.features.ecg_shape import shape_features
from sleeprepro.features.intervals import intervals_each_second
from sleeprepro.recording import Beats, Floats, Recording

LEAST_OVERLAP = 0.5
RIVAL_DISTANCE_SECONDS = 120
CONFIDENT_MARGIN = 0.15


@dataclass(frozen=True)
class Offset:
    """The best lag, its correlation, and how far that stands above any lag two minutes away."""

    seconds: int
    correlation: float
    margin: float

    @property
    def confident(self) -> bool:
        return self.margin >= CONFIDENT_MARGIN


def aligned_holter_features(recording: Recording) -> pd.DataFrame:
    """Compute the ten features from the Holter, moved to where its heart rate fits the PSG's."""
    holter = recording.signals["holter"]
    offset = estimate_offset(detect_beats(recording.signals["ecg"]), detect_beats(holter))
    table = shape_features(holter.starting_at(offset.seconds), recording.n_epochs)
    table.attrs = asdict(offset) | {"confident": offset.confident}
    table.attrs["remarks"] = [] if offset.confident else ["Holter offset is uncertain"]
    return table


def estimate_offset(psg: Beats, holter: Beats) -> Offset:
    """Find the second of the Holter at which the PSG starts, by masked cross-correlation."""
    if min(len(psg.ticks), len(holter.ticks)) == 0:
        return Offset(0, 0.0, 0.0)
    late, early = _fluctuation(psg), _fluctuation(holter)
    in_late, in_early = np.isfinite(late) * 1.0, np.isfinite(early) * 1.0
    late, early = np.nan_to_num(late), np.nan_to_num(early)
    overlap = correlate(in_early, in_late, method="fft")
    power = correlate(early**2, in_late, method="fft") * correlate(in_early, late**2, method="fft")
    r = correlate(early, late, method="fft") / np.sqrt(np.maximum(power, 1e-12))
    r[overlap < LEAST_OVERLAP * min(in_late.sum(), in_early.sum())] = 0
    lags, best = correlation_lags(len(early), len(late)), r.argmax()
    rival = r[np.abs(lags - lags[best]) > RIVAL_DISTANCE_SECONDS].max(initial=0)
    return Offset(int(lags[best]), round(float(r[best]), 3), round(float(r[best] - rival), 3))


def _fluctuation(beats: Beats) -> Floats:
    """Heart rate about its five-minute median; slow drift would correlate at every lag."""
    rate = pd.Series(60 / intervals_each_second(beats, int(beats.times[-1]) + 1))
    smooth = rate.rolling(7, center=True, min_periods=3).median()
    usual = smooth.rolling(301, center=True, min_periods=30).median()
    return np.asarray((smooth - usual).clip(-10, 10))
