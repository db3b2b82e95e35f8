"""EDF and EDF+ files, known by their header and read one channel at a time."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np

from sleeprepro.errors import InputError
from sleeprepro.io.files import require_file
from sleeprepro.io.limits import MOST_CHANNEL_SAMPLES, MOST_SIGNAL_BYTES, require_duration
from sleeprepro.recording import Signal

# edfio maps the file into memory; opening it anew for each piece keeps the pages from piling up.
PIECE_BYTES = 64 * 10**6
# Matched before case is folded: ucddb's `NV` is a normalised value, not nanovolts.
_NANOVOLTS = "nV"
_MICROVOLTS_PER = {"v": 1e6, "mv": 1e3, "millivolt": 1e3, "volt": 1e6}


@dataclass(frozen=True)
class Channel:
    """One signal's header."""

    label: str
    rate: float
    unit: str


@dataclass(frozen=True)
class EdfHeader:
    """What a file holds. `clock` is its start in seconds after midnight, if that can be read."""

    path: Path
    channels: tuple[Channel, ...]
    seconds: float
    clock: float | None
    notes: tuple[str, ...]

    @property
    def labels(self) -> list[str]:
        return [channel.label for channel in self.channels]


def is_edf(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(256)
    counts = head[184:192] + b" " + head[252:256]
    return head[:8].rstrip(b" \0") == b"0" and bool(re.fullmatch(rb" *\d+ +\d+ *", counts))


def read_header(path: Path) -> EdfHeader:
    """Read the header, and note the harmless faults of the file."""
    require_file(path, MOST_SIGNAL_BYTES, "an EDF file")
    if not is_edf(path):
        raise InputError(f"{path} does not start with an EDF header. Export it as EDF or EDF+.")
    with path.open("rb") as file:
        head = file.read(256).decode("latin-1")
    notes = []
    with _opened(path) as edf:
        channels = tuple(
            Channel(signal.label.strip("\0 "), signal.sampling_frequency, signal.physical_dimension)
            for signal in edf.signals
        )
        seconds, n_records = edf.duration, edf.num_data_records
        if (promised := head[236:244].strip()) != str(n_records):
            notes.append(f"the header promises {promised} data records; there are {n_records}")
        require_duration(path, seconds)
        if channels and edf.reserved.startswith("EDF+D") and not edf.is_continuous:
            raise InputError(
                f"{path} is EDF+D with gaps between its data records, and joining them would "
                "shift the epochs. Export it as continuous EDF+C, with the gaps filled."
            )
    clock = time_of_day(head[176:184])
    if not re.fullmatch(r"\d\d\.\d\d\.\d\d", head[176:184]) or clock is None:
        notes.append(f"the start time {head[176:184]!r} is malformed")
    return EdfHeader(path, channels, seconds, clock, tuple(notes))


def read_channel(header: EdfHeader, index: int) -> Signal:
    """Read one channel at its own rate, in microvolts if it is a voltage."""
    path, channel = header.path, header.channels[index]
    n_samples = round(header.seconds * channel.rate)
    if not 0 < n_samples <= MOST_CHANNEL_SAMPLES:
        raise InputError(
            f"{path}: {channel.label!r} has {n_samples:,} samples, and the limit is 1 to "
            f"{MOST_CHANNEL_SAMPLES:,}. Export one night, at 1,000 Hz or less."
        )
    with _opened(path) as edf:
        gain, offset = _calibration(edf.signals[index], path)
    unit = channel.unit.strip("\0 ")
    scale = 1e-3 if unit == _NANOVOLTS else _MICROVOLTS_PER.get(unit.lower(), 1)
    samples = np.empty(n_samples, dtype=np.float32)
    step = max(1, n_samples * PIECE_BYTES // path.stat().st_size)
    for first in range(0, n_samples, step):
        last = min(first + step, n_samples)
        with _opened(path) as edf:
            digital = edf.signals[index].get_digital_slice(
                first / channel.rate, last / channel.rate
            )
            samples[first:last] = (digital * gain + offset) * scale
    return Signal(samples, channel.rate, channel.label)


def read_annotations(path: Path) -> list[tuple[float, float | None, str]]:
    """Read each EDF+ annotation's onset and duration, in seconds, and its text."""
    require_file(path, MOST_SIGNAL_BYTES, "an EDF file")
    with _opened(path) as edf:
        return [(mark.onset, mark.duration, mark.text) for mark in edf.annotations]


def time_of_day(text: str) -> float | None:
    """Read `22:09:33`, `22.09.33` or `10:09:33 PM` as seconds after midnight."""
    pattern = r"(\d\d?)[:.\- ](\d\d?)[:.\- ](\d\d?(?:[.,]\d+)?) ?(?:([ap])\.?m\.?)?"
    found = re.fullmatch(pattern, text.strip().lower())
    if not found:
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups()[:3])
    if found[4]:
        hours = hours % 12 + (12 if found[4] == "p" else 0)
    valid = hours <= 24 and minutes < 60 and seconds < 60
    return 3600 * hours + 60 * minutes + seconds if valid else None


def _calibration(signal: edfio.EdfSignal, path: Path) -> tuple[float, float]:
    """Give gain and offset. On a bad range edfio would hand out uncalibrated values."""
    try:
        gain = (signal.physical_max - signal.physical_min) / (
            signal.digital_max - signal.digital_min
        )
    except (ValueError, ZeroDivisionError):
        gain = 0
    if gain == 0 or not np.isfinite(gain):
        raise InputError(
            f"{path}: the physical or digital range of {signal.label!r} is not valid. "
            "Export the file again, or name another channel."
        )
    return gain, signal.physical_min - gain * signal.digital_min


@contextmanager
def _opened(path: Path) -> Iterator[edfio.Edf]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")
    except (ValueError, IndexError, ArithmeticError, UnboundLocalError) as error:
        raise InputError(f"{path} is a damaged EDF file ({error}). Copy it again.") from error
