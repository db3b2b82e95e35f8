"""A sleeper whose heart, brain, breathing and muscles depend on the stage."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sleeprepro.recording import Floats
from sleeprepro.stages import EPOCH_SECONDS

STAGES = ("W", "S1", "S2", "S3", "S4", "REM")
CYCLE = (
    ("W", 12),
    ("S1", 8),
    ("S2", 22),
    ("S3", 10),
    ("S4", 12),
    ("S2", 12),
    ("REM", 20),
    ("W", 4),
)
CYCLE_EPOCHS = 180
WAKEFULNESS = {"insomnia": 3.0, "sdb": 1.6, "rbd": 1.8}

# By stage, in the order of STAGES.
RR_FACTOR = (0.87, 0.97, 1.02, 1.05, 1.06, 0.94)
BREATH_SWAY = (0.012, 0.02, 0.03, 0.04, 0.045, 0.015)
SLOW_SWAY = (0.045, 0.035, 0.025, 0.012, 0.01, 0.05)
BREATH_HZ = (0.28, 0.25, 0.23, 0.22, 0.22, 0.29)
BREATH_WANDER = (0.18, 0.1, 0.06, 0.03, 0.03, 0.2)
MOVES_PER_SECOND = (0.04, 0.008, 0.002, 0.001, 0.001, 0.002)
EEG_MICROVOLTS = {
    (0.5, 4): (8, 12, 20, 34, 44, 11),
    (4, 8): (5, 11, 10, 10, 9, 10),
    (8, 12): (13, 6, 4, 3, 3, 5),
    (12, 15): (3, 3, 8, 4, 3, 2),
    (15, 30): (8, 4, 3, 2, 2, 5),
}
# The P, Q, R, S and T waves: seconds from the R peak, width in seconds, and millivolts.
WAVES = (
    (-0.18, 0.025, 0.1),
    (-0.035, 0.01, -0.1),
    (0, 0.012, 1.1),
    (0.035, 0.012, -0.25),
    (0.25, 0.05, 0.25),
)


@dataclass(frozen=True)
class Sleeper:
    """One night. Time zero starts the first epoch; before it and after the last, they are awake."""

    stages: list[str]
    beats: Floats
    time: Floats
    breath_phase: Floats
    rng: np.random.Generator

    @classmethod
    def draw(cls, n_epochs: int, group: str, seed: int, lead_seconds: int = 300) -> Self:
        rng = np.random.default_rng(seed)
        stages = _stages(n_epochs, WAKEFULNESS.get(group, 1), rng)
        time = np.arange(-lead_seconds, n_epochs * EPOCH_SECONDS + 120, 0.25)
        rate, wander, level, sway, slow = (
            _by_stage(stages, values, time)
            for values in (BREATH_HZ, BREATH_WANDER, RR_FACTOR, BREATH_SWAY, SLOW_SWAY)
        )
        breath_hz = (
            rng.uniform(0.85, 1.15) * rate * (1 + wander * _noise(len(time), 4, (0.01, 0.1), rng))
        )
        phase = 2 * np.pi * np.cumsum(breath_hz) / 4
        drift = 0.03 * _noise(len(time), 4, (0.001, 0.02), rng)
        swing = sway * np.sin(phase) + slow * _noise(len(time), 4, (0.03, 0.14), rng)
        rr = rng.uniform(0.75, 1.1) * level * (1 + drift + rng.uniform(0.6, 1.4) * swing)
        count = np.cumsum(0.25 / rr)
        return cls(stages, np.interp(np.arange(1, count[-1]), count, time), time, phase, rng)

    def ecg(self, start: float, seconds: int, rate: int) -> Floats:
        """An ECG in millivolts, with baseline wander and more muscle noise when awake."""
        time = _grid(start, seconds, rate)
        middles = (self.beats[1:] + self.beats[:-1]) / 2
        since = time - self.beats[np.searchsorted(middles, time)]
        wave = sum(
            height * np.exp(-0.5 * ((since - at) / width) ** 2) for at, width, height in WAVES
        )
        noise = _by_stage(self.stages, (0.03, 0.016, 0.012, 0.01, 0.01, 0.012), time)
        breath = np.sin(np.interp(time, self.time, self.breath_phase))
        size = self.rng.uniform(0.7, 1.3) * (1 + 0.05 * breath)
        return np.asarray(size * wave + 0.05 * breath + noise * self.rng.standard_normal(len(time)))

    def eeg(self, seconds: int, rate: int) -> Floats:
        """An EEG in microvolts, whose bands vary by stage, by person and from epoch to epoch."""
        time = _grid(0, seconds, rate)
        epoch, total = (time // EPOCH_SECONDS).astype(int), np.zeros(len(time))
        for band, sizes in EEG_MICROVOLTS.items():
            gain = self.rng.lognormal(0, 0.25) * self.rng.lognormal(0, 0.25, epoch[-1] + 1)[epoch]
            total += (
                gain * _by_stage(self.stages, sizes, time) * _noise(len(time), rate, band, self.rng)
            )
        return total

    def belt(self, seconds: int, rate: int) -> Floats:
        phase = np.interp(_grid(0, seconds, rate), self.time, self.breath_phase)
        return np.asarray(np.sin(phase) + 0.08 * self.rng.standard_normal(len(phase)))

    def emg(self, seconds: int, rate: int) -> Floats:
        moving = self._moves(seconds)
        return np.repeat(1 + 9.0 * moving, rate) * self.rng.standard_normal(seconds * rate)

    def position(self, seconds: int, rate: int) -> Floats:
        return np.repeat(np.cumsum(self._moves(seconds)) // 8 % 4, rate).astype(float)

    def _moves(self, seconds: int) -> Floats:
        chance = _by_stage(self.stages, MOVES_PER_SECOND, _grid(0, seconds, 1))
        return (self.rng.random(seconds) < chance).astype(float)


def _stages(n_epochs: int, wakefulness: float, rng: np.random.Generator) -> list[str]:
    """Go through sleep cycles; in a short night they are squeezed, so that it has two."""
    n_cycles = max(2, round(n_epochs / CYCLE_EPOCHS))
    names, lengths = zip(*CYCLE * n_cycles, strict=True)
    stretch = np.where(np.array(names) == "W", wakefulness, 1) * rng.uniform(0.7, 1.3, len(names))
    ends = np.cumsum(stretch * lengths)
    return [
        names[i] for i in np.searchsorted(ends, (np.arange(n_epochs) + 0.5) / n_epochs * ends[-1])
    ]


def _by_stage(stages: list[str], values: tuple[float, ...], time: Floats) -> Floats:
    padded = np.array([values[STAGES.index(stage)] for stage in ("W", *stages, "W")])
    return np.asarray(padded[np.clip(time // EPOCH_SECONDS + 1, 0, len(padded) - 1).astype(int)])


def _grid(start: float, seconds: int, rate: int) -> Floats:
    return start + np.arange(seconds * rate) / rate


def _noise(n: int, rate: float, band: tuple[float, float], rng: np.random.Generator) -> Floats:
    """Noise of unit variance within a band of frequencies."""
    frequency = np.fft.rfftfreq(n, 1 / rate)
    inside = (frequency >= band[0]) & (frequency < band[1])
    wave = np.fft.irfft(np.fft.rfft(rng.standard_normal(n)) * inside, n)
    return wave / wave.std()
