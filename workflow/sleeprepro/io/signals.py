"""Signals by kind, from an EDF file or a WFDB record."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sleeprepro.errors import InputError
from sleeprepro.io import edf, wfdb_files
from sleeprepro.io.channels import MOVEMENT_CHANNELS, find_channel
from sleeprepro.recording import Signal

KINDS = ("ecg", "eeg", "respiration", "movement")
LOWEST_RATE = {"ecg": 80, "holter": 80, "eeg": 80, "respiration": 2}


@dataclass(frozen=True)
class SignalFile:
    """A file whose header has been read. `named` overrides the aliases, by kind of signal."""

    path: Path
    labels: list[str]
    seconds: float
    clock: float | None
    notes: tuple[str, ...]
    read_channel: Callable[[int], Signal]
    named: Mapping[str, str]

    def channels(self, kind: str) -> dict[str, tuple[int, ...]]:
        """Find the channels of a kind. Movement comes from several, or from one named EMG."""
        if kind == "movement" and "movement" not in self.named:
            found = {name: find_channel(self.labels, name) for name in MOVEMENT_CHANNELS}
        else:
            found = {kind: find_channel(self.labels, kind, self.named.get(kind, ""))}
        return {name: indices for name, indices in found.items() if indices}

    def require(self, kind: str) -> dict[str, tuple[int, ...]]:
        if found := self.channels(kind):
            return found
        if not self.labels:
            raise InputError(f"{self.path} holds annotations and no signal. Give the recording.")
        wanted = repr(self.named[kind]) if kind in self.named else kind.upper()
        raise InputError(
            f"{self.path} has no {wanted} channel. Its channels are: "
            f"{', '.join(self.labels)}. If one is right, name it with `--channel` or in the sheet."
        )

    def read(self, kinds: Collection[str]) -> dict[str, Signal]:
        wanted = {name: where for kind in kinds for name, where in self.require(kind).items()}
        return {name: self._signal(name, indices) for name, indices in wanted.items()}

    def _signal(self, name: str, indices: tuple[int, ...]) -> Signal:
        signal, *references = map(self.read_channel, indices)
        if signal.rate < LOWEST_RATE.get(name, 0):
            raise InputError(
                f"{self.path}: {signal.label!r} is sampled at {signal.rate:g} Hz, and {name} needs "
                f"{LOWEST_RATE[name]} Hz or more. Export it at its full rate."
            )
        for reference in references:
            if reference.rate != signal.rate:
                raise InputError(
                    f"{self.path}: {signal.label!r} and {reference.label!r} differ in rate, so "
                    "one cannot be the other's reference. Name the channel to use."
                )
            label = f"{signal.label} - {reference.label}"
            signal = Signal(signal.samples - reference.samples, signal.rate, label)
        return signal


def is_wfdb(path: Path) -> bool:
    return path.suffix in ("", ".hea", ".dat") and path.with_suffix(".hea").is_file()


def is_signal_file(path: Path) -> bool:
    """Count a file that is only named as one too, so that its error speaks of EDF."""
    return edf.is_edf(path) or is_wfdb(path) or path.suffix.lower() in (".edf", ".rec", ".bdf")


def open_signals(path: Path, named: Mapping[str, str] | None = None) -> SignalFile:
    if not edf.is_edf(path) and is_wfdb(path):
        record = wfdb_files.read_header(path)
        seconds, read = (record.sig_len or 0) / record.fs, partial(wfdb_files.read_signal, path)
        labels = [label or "" for label in record.sig_name or ()]
        return SignalFile(path, labels, seconds, None, (), read, named or {})
    header = edf.read_header(path)
    read = partial(edf.read_channel, header)
    return SignalFile(
        path, header.labels, header.seconds, header.clock, header.notes, read, named or {}
    )
