"""Lists of beat times: seconds from the start, one a line."""

from pathlib import Path

import numpy as np

from sleeprepro.errors import InputError
from sleeprepro.io.limits import require_duration
from sleeprepro.io.text import number, read_lines, single_values
from sleeprepro.recording import Beats, Floats

TICKS_PER_SECOND = 10**6
MEDIAN_RR_SECONDS = (0.25, 2.5)
FEWEST_BEATS = 10


def read_beat_list(path: Path) -> Beats:
    """Read beat times. Intervals, milliseconds and sample numbers are refused by name."""
    lines = read_lines(path, "a list of beat times")
    lines = single_values(path, lines, lambda text: number(text) is not None)
    values = [number(text) for _, text in lines]
    if None in values:
        line, text = lines[values.index(None)]
        raise InputError(
            f"{path}, line {line}: {text[:40]!r} is not a number. "
            "Give one beat time a line, in seconds from the start."
        )
    return checked_beats(np.array(values, dtype=float), path)


def checked_beats(times: Floats, path: Path) -> Beats:
    """Check that numbers can be beat times in seconds; `path` names them in errors."""
    if times.ndim != 1 or not np.isfinite(times).all():
        raise InputError(f"{path} must be one row of finite numbers. Remove what is not.")
    if len(times) < FEWEST_BEATS:
        raise InputError(f"{path} is too short: it holds {len(times)} beats. Give a whole night.")
    steps = np.diff(times)
    if np.mean(steps <= 0) > 0.2:
        raise InputError(
            f"{path} seems to hold RR intervals, not beat times: its values do not rise. "
            "Give their running sum, in seconds."
        )
    if (steps < 0).any() or times[0] < 0:
        beat = 0 if times[0] < 0 else int(np.argmax(steps < 0)) + 1
        raise InputError(
            f"{path}: time runs backwards at beat {beat + 1}, to {times[beat]:.3f} s. "
            "Sort the beats, and count from the start of the recording."
        )
    if not MEDIAN_RR_SECONDS[0] <= (typical := np.median(steps)) <= MEDIAN_RR_SECONDS[1]:
        unit = "milliseconds or sample numbers" if typical > 1 else "minutes or hours"
        raise InputError(
            f"{path} seems to be in {unit}: its beats are typically {typical:g} apart. "
            "Convert them to seconds."
        )
    require_duration(path, times[-1])
    return Beats(np.unique(np.round(times * TICKS_PER_SECOND).astype(np.int64)), TICKS_PER_SECOND)
