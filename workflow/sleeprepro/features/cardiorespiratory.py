"""Table I of Gasmi et al. 2021: variables sampled each second, then summed up by epoch."""

import numpy as np
import pandas as pd

from sleeprepro.features.intervals import intervals_each_second
from sleeprepro.recording import Floats, Recording
from sleeprepro.stages import EPOCH_SECONDS

R_HALF_WINDOW_MINUTES = 10
FEWEST_SECONDS = 10


def cardiac_features(recording: Recording) -> pd.DataFrame:
    """Intervals and their variability in seconds; heart rate and R in beats a minute."""
    rr = intervals_each_second(recording.heartbeats, recording.hypnogram.seconds)
    interval, variability = mean_and_spread(rr)
    heart_rate, _ = mean_and_spread(60 / rr)
    table = with_night_means(rr_interval=interval, heart_rate=heart_rate, hrv=variability)
    return table.assign(r_algorithm=r_algorithm(heart_rate))


def r_algorithm(heart_rate: Floats) -> Floats:
    """Per minute, the absolute difference of its halves' heart rates, averaged over ±10 minutes.

    The paper cites this from Kurihara and Watanabe, whose text we could not check.
    """
    halves = np.append(heart_rate, [np.nan] * (len(heart_rate) % 2)).reshape(-1, 2)
    change = pd.Series(np.abs(halves[:, 0] - halves[:, 1]))
    index = change.rolling(2 * R_HALF_WINDOW_MINUTES + 1, center=True, min_periods=1).mean()
    return np.repeat(index.to_numpy(), 2)[: len(heart_rate)]


def mean_and_spread(each_second: Floats) -> tuple[Floats, Floats]:
    """Each epoch's mean and standard deviation; NaN where under ten seconds have a value."""
    seconds = pd.DataFrame(each_second.reshape(-1, EPOCH_SECONDS))
    seconds[seconds.count(axis=1) < FEWEST_SECONDS] = np.nan
    return seconds.mean(axis=1).to_numpy(), seconds.std(axis=1).to_numpy()


def with_night_means(**variables: Floats) -> pd.DataFrame:
    table = pd.DataFrame(variables)
    return table.assign(**{f"night_{name}": mean for name, mean in table.mean().items()})
