"""Put a hypnogram and its signals on one clock, or stop if they cannot be of one night."""

from collections.abc import Collection, Mapping
from pathlib import Path

from sleeprepro.datasets.entry import Entry
from sleeprepro.errors import InputError
from sleeprepro.io.hypnograms import wrapped
from sleeprepro.io.signals import SignalFile, open_signals
from sleeprepro.recording import Hypnogram, Recording
from sleeprepro.stages import EPOCH_SECONDS, Stage

TOLERANCE_SECONDS = 120


def with_signals(
    entry: Entry,
    hypnogram: Hypnogram,
    kinds: Collection[str],
    named: Mapping[str, str] | None = None,
) -> Recording:
    """Read signals from the record's one signal file, so that they start with the first epoch."""
    if not kinds:
        return Recording(entry.record, entry.subject, entry.group, hypnogram)
    file = open_signals(entry.path(next(iter(kinds))), named)
    onset = onset_in(file, hypnogram, entry.path("hypnogram"))
    signals = {name: signal.starting_at(onset) for name, signal in file.read(kinds).items()}
    return Recording(entry.record, entry.subject, entry.group, hypnogram, signals, notes=file.notes)


def onset_in(file: SignalFile, hypnogram: Hypnogram, hypnogram_path: Path) -> float:
    """Give the second of the file at which the first epoch starts."""
    onset = hypnogram.onset
    if hypnogram.clock is not None and file.clock is not None:
        onset = wrapped(hypnogram.clock - file.clock)
    return checked_onset(hypnogram, hypnogram_path, onset, file.seconds, file.path)


def checked_onset(
    hypnogram: Hypnogram, hypnogram_path: Path, onset: float | None, seconds: float, path: Path
) -> float:
    """Check that the scoring lies within the signal. With no onset, it must also fill it."""
    if onset is None and hypnogram.clock is not None:
        raise InputError(
            f"{hypnogram_path} gives times of day, and {path} has no start time to set them "
            "against. Use an EDF whose header has one, or a hypnogram with onsets in seconds."
        )
    scored = [i for i, stage in enumerate(hypnogram.stages) if stage != Stage.UNSCORED] or [0]
    first, last = ((onset or 0) + EPOCH_SECONDS * i for i in (scored[0], scored[-1] + 1))
    unfilled = seconds - hypnogram.seconds if onset is None else 0
    if max(-first, last - seconds, unfilled) > TOLERANCE_SECONDS:
        raise InputError(
            f"{hypnogram_path} has {len(hypnogram)} epochs, or {hypnogram.seconds:.0f} s from "
            f"second {onset or 0:.0f}, but {path} lasts {seconds:.0f} s, or "
            f"{seconds / EPOCH_SECONDS:.0f} epochs. They may differ by {TOLERANCE_SECONDS} s. "
            "Check that they are of one night, with 30 s epochs; write `?` for unscored epochs."
        )
    return onset or 0
