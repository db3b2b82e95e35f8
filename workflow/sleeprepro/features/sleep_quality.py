"""The eight sleep-quality parameters of section 3.5 of Widasari et al. 2020."""

import numpy as np

from sleeprepro.recording import Integers, Labels
from sleeprepro.stages import EPOCH_SECONDS

MINUTES_PER_EPOCH = EPOCH_SECONDS / 60


def sleep_quality(
    labels: Labels, epochs: Integers, classes: tuple[str, ...] = ("W", "LIGHT", "DEEP", "REM")
) -> dict[str, float]:
    """Time in bed, sleep time and onset latency in minutes; then per cent of the time in bed.

    `epochs` numbers the labelled epochs. Those with no label count towards the latency alone.
    """
    asleep = labels != "W"
    onset = epochs[asleep][0] if asleep.any() else epochs[-1] + 1
    return {
        "time_in_bed": len(labels) * MINUTES_PER_EPOCH,
        "sleep_time": int(asleep.sum()) * MINUTES_PER_EPOCH,
        "onset_latency": int(onset - epochs[0]) * MINUTES_PER_EPOCH,
        "efficiency": 100 * float(asleep.mean()),
        **{f"share_{name.lower()}": 100 * float(np.mean(labels == name)) for name in classes},
    }
