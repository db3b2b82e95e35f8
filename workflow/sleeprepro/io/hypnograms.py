"""Hypnograms in every format that we read, each known by its content."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sleeprepro.errors import InputError
from sleeprepro.io import edf
from sleeprepro.io.labels import DIGIT_CODES, digit_codes, stage_of_label
from sleeprepro.io.limits import require_duration
from sleeprepro.io.text import Table, find_table, number, read_lines, single_values
from sleeprepro.io.wfdb_files import read_stage_annotations
from sleeprepro.recording import Hypnogram
from sleeprepro.stages import EPOCH_SECONDS, Stage

DAY = 24 * 3600
GRID_TOLERANCE_SECONDS = 1.5
STAGE_COLUMNS = ("stage", "sleep_stage", "trial_type", "label")

Decode = Callable[[str, str], Stage]


@dataclass(frozen=True)
class _Event:
    place: str
    onset: float
    duration: float | None
    label: str


def read_hypnogram(path: Path, codes: str = "") -> Hypnogram:
    """Read a hypnogram. `codes` says what bare digits mean, which is never guessed."""
    decode = _decoder(path, codes)
    if edf.is_edf(path):
        marks = edf.read_annotations(path)
        events = [_Event(f"at {mark[0]:g} s", *mark) for mark in marks]
        return _on_grid(path, _stage_events(events), decode)
    if is_wfdb_annotation(path):
        return read_stage_annotations(path)
    lines = read_lines(path, "a hypnogram")
    if table := find_table(path, lines, lambda names: {"time", "event"} <= set(names)):
        return _remlogic(path, table, decode)
    if table := find_table(path, lines, _is_stage_table):
        return _stage_table(path, table, decode)
    values = single_values(path, lines, _is_stage_or_digit)
    return _in_order(path, [decode(text, f"line {line}") for line, text in values])


def read_second_scorer(path: Path) -> Hypnogram | None:
    """Read the `scorer2_label` column of a BIDS events file, if it has one."""
    table = find_table(path, read_lines(path, "a hypnogram"), _is_stage_table)
    if table is None or "scorer2_label" not in table.columns:
        return None
    rows = {
        line: row | {"trial_type": stage_of_label(row["scorer2_label"]) or Stage.UNSCORED}
        for line, row in table.rows.items()
        if stage_of_label(row.get("trial_type", ""))
    }
    return _stage_table(path, replace(table, rows=rows), _decoder(path, ""))


def _decoder(path: Path, codes: str) -> Decode:
    digits = digit_codes(codes) if codes else None
    choices = f"{', '.join(DIGIT_CODES)}, or pairs such as `0=W 1=N1 2=N2 3=N3 4=REM`"
    if codes and digits is None:
        raise InputError(f"{path}: the `codes` {codes!r} are unknown. Give {choices}.")

    def decode(label: str, place: str) -> Stage:
        value = number(label)
        if value is not None and digits is None:
            raise InputError(
                f"{path}, {place}: the stage is the bare digit {label}, which means different "
                f"stages in different databases. Set `codes` to {choices}."
            )
        stage = stage_of_label(label) if value is None else (digits or {}).get(value)  # type: ignore[call-overload]
        if stage is None:
            cure = (
                "Use W, N1 to N3, S1 to S4, REM, MT or ?" if value is None else "Add it to `codes`"
            )
            raise InputError(f"{path}, {place}: {label[:40]!r} is not a known stage. {cure}.")
        return Stage(stage)

    return decode


def _remlogic(path: Path, table: Table, decode: Decode) -> Hypnogram:
    """Place rows by the clock, across midnight: epochs with no row would shift a count."""
    events: list[_Event] = []
    for line, row in table.rows.items():
        if not row["event"].upper().startswith("SLEEP-"):
            continue
        clock = edf.time_of_day(row["time"])
        if clock is None:
            raise InputError(f"{path}, line {line}: {row['time']!r} is no time. Use hh:mm:ss.")
        onset = events[-1].onset + wrapped(clock - events[-1].onset) if events else clock
        events.append(_Event(f"line {line}", onset, number(row.get("duration", "")), row["event"]))
    hypnogram = _on_grid(path, events, decode)
    return Hypnogram(hypnogram.stages, clock=hypnogram.onset)


def wrapped(seconds: float) -> float:
    """Bring a difference between two times of day into ±12 hours."""
    return (seconds + DAY / 2) % DAY - DAY / 2


def _stage_table(path: Path, table: Table, decode: Decode) -> Hypnogram:
    stage = next(name for name in STAGE_COLUMNS if name in table.columns)
    timing = next((name for name in ("onset", "epoch") if name in table.columns), None)
    if timing is None:
        return _in_order(path, [decode(row[stage], f"line {n}") for n, row in table.rows.items()])
    events = []
    for line, row in table.rows.items():
        start = number(row[timing])
        if start is None:
            raise InputError(f"{path}, line {line}: the {timing} {row[timing]!r} is no number.")
        events.append(_Event(f"line {line}", start, number(row.get("duration", "")), row[stage]))
    if timing == "onset":
        return _on_grid(path, _stage_events(events) if stage == "trial_type" else events, decode)
    if events and min(event.onset for event in events) not in (0, 1):
        raise InputError(f"{path}: epochs must count from 0 or 1. Or add `onset`, in seconds.")
    events = [replace(event, onset=event.onset * EPOCH_SECONDS) for event in events]
    return Hypnogram(_on_grid(path, events, decode).stages)


def _stage_events(events: Sequence[_Event]) -> list[_Event]:
    """Pick the stages out of a list that also holds arousals, lights and the like."""
    spelt_out = [e for e in events if re.match(r"(sleep.?stage|movement.time)", e.label, re.I)]
    return spelt_out or [event for event in events if _is_stage_or_digit(event.label)]


def _on_grid(path: Path, events: Sequence[_Event], decode: Decode) -> Hypnogram:
    """Lay events on a 30 s grid that starts with the first. Epochs with none are unscored."""
    events = sorted(events, key=lambda event: event.onset)
    stages: dict[int, Stage] = {}
    for event in events:
        stage, since = decode(event.label, event.place), event.onset - events[0].onset
        if event.duration == 0 and stage == Stage.UNSCORED:
            continue
        duration = event.duration or EPOCH_SECONDS
        require_duration(path, since + duration)
        if _off_grid(since) or (_off_grid(duration) and event is not events[-1]):
            raise InputError(
                f"{path}, {event.place}: the stage is off the grid. Score 30 s epochs."
            )
        first = round(since / EPOCH_SECONDS)
        for epoch in range(
            first, first + int((duration + GRID_TOLERANCE_SECONDS) // EPOCH_SECONDS)
        ):
            if stages.setdefault(epoch, stage) != stage:
                raise InputError(f"{path}, {event.place}: a second stage for one epoch. Keep one.")
    filled = [stages.get(epoch, Stage.UNSCORED) for epoch in range(max(stages, default=-1) + 1)]
    return replace(_in_order(path, filled), onset=events[0].onset)


def _in_order(path: Path, stages: list[Stage]) -> Hypnogram:
    if not stages:
        raise InputError(f"{path} holds no sleep stage. Check that it is the hypnogram.")
    require_duration(path, len(stages) * EPOCH_SECONDS)
    return Hypnogram(tuple(stages))


def _off_grid(seconds: float) -> bool:
    return abs(seconds - round(seconds / EPOCH_SECONDS) * EPOCH_SECONDS) > GRID_TOLERANCE_SECONDS


def _is_stage_table(names: list[str]) -> bool:
    return len(set(filter(None, names))) > 1 and any(name in names for name in STAGE_COLUMNS)


def _is_stage_or_digit(text: str) -> bool:
    return stage_of_label(text) is not None or number(text) is not None


def is_wfdb_annotation(path: Path) -> bool:
    """WFDB annotations end in two NULs, and mark each note with the byte 0xFC."""
    if not path.is_file() or path.stat().st_size < 4:
        return False
    with path.open("rb") as file:
        head = file.read(512)
        file.seek(-2, 2)
        return file.read() == b"\0\0" and b"\xfc" in head[1::2]
