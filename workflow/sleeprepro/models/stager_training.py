"""Train the reference stager."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.metrics import cohen_kappa_score
from sklearn.neural_network import MLPClassifier

from sleeprepro.models.stager import STAGES, Member, Stager, calibrated, smoothed
from sleeprepro.recording import Floats, Integers, Labels

SMOOTHINGS = (0, 0.5, 1, 2, 4)
TEMPERATURES = (0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2)
# Four passes over the 26,000 epochs at hand; less data gets more passes, up to a limit.
EPOCHS_SEEN, FEWEST_PASSES, MOST_PASSES = 100_000, 4, 12
BATCH = 256


class StagerTrainer(BaseEstimator):
    """Fit a network per inner fold, and keep them all as the committee.

    What each answers for the people it did not see chooses the smoothing, by kappa, and then
    the temperature, by likelihood.
    Inputs are dropped at random, since 500 features from 40 people invite learning the people.
    """

    def __init__(
        self,
        features: tuple[str, ...] = (),
        nodes: int = 48,
        dropout: float = 0.4,
        penalty: float = 0.3,
        random_state: int | None = None,
    ) -> None:
        self.features = features
        self.nodes = nodes
        self.dropout = dropout
        self.penalty = penalty
        self.random_state = random_state

    def fit(
        self,
        X: Floats,
        y: Integers,
        record: Labels,
        epoch: Integers,
        cv: Sequence[tuple[Integers, Integers]],
    ) -> Self:
        """Fit; `y` indexes `STAGES`, and the test parts of `cv` cover every row once."""
        rng = np.random.default_rng(self.random_state)
        centre, spread = X.mean(axis=0, dtype=float), X.std(axis=0, dtype=float) + 1e-6
        scaling = Stager(self.features, centre.astype(np.float32), spread.astype(np.float32), ())
        Z, held_out, members = scaling.standardise(X), np.empty((len(X), len(STAGES))), []
        for train, test in cv:
            members.append(self._member(Z[train], y[train], rng))
            held_out[test] = members[-1].probabilities(Z[test])

        smooth = {width: smoothed(held_out, record, epoch, width) for width in SMOOTHINGS}
        width = max(SMOOTHINGS, key=lambda width: _kappa(y, smooth[width].argmax(axis=1)))
        temperature = max(
            TEMPERATURES,
            key=lambda heat: np.log(calibrated(smooth[width], heat)[np.arange(len(y)), y]).sum(),
        )
        self.stager_ = replace(
            scaling, members=tuple(members), smoothing=width, temperature=temperature
        )
        return self

    def _member(self, Z: Floats, y: Integers, rng: np.random.Generator) -> Member:
        seed, batch = int(rng.integers(2**31)), min(BATCH, len(Z))
        network = MLPClassifier(self.nodes, alpha=self.penalty, batch_size=batch, random_state=seed)
        for _ in range(np.clip(EPOCHS_SEEN // len(Z), FEWEST_PASSES, MOST_PASSES)):
            kept = rng.random(Z.shape, dtype=np.float32) >= self.dropout
            network.partial_fit(
                Z * kept / np.float32(1 - self.dropout), y, classes=range(len(STAGES))
            )
        return Member(*map(np.vstack, zip(network.coefs_, network.intercepts_, strict=True)))


def _kappa(truth: Integers, prediction: Integers) -> float:
    return cohen_kappa_score(truth, prediction) if np.ptp(truth) else 0.0
