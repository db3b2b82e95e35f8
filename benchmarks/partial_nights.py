"""How the reference stager does on two hours cut from the nights of people it has not seen."""

import numpy as np
import pandas as pd
from sleeprepro.evaluation.epochs import Epochs
from sleeprepro.evaluation.tally import Tally
from sleeprepro.features.night_context import reference_features
from sleeprepro.features.table import tabulate
from sleeprepro.jobs.plan import subject_folds
from sleeprepro.recording import Beats, Hypnogram, Recording
from sleeprepro.stages import EPOCH_SECONDS, class_names
from sleeprepro.studies.reference import train

from benchmarks.inputs import parser_for, plan_with, real_nights

PART_EPOCHS = 240
N_FOLDS = 3


def epochs_of(nights: list[Recording]) -> Epochs:
    table = pd.concat(tabulate(night, reference_features(night)).rows for night in nights)
    return Epochs.from_table(table.copy().assign(group="all", borrowed=False), 3)


def parts(night: Recording) -> list[Recording]:
    """Cut a night into stretches that are each taken for a recording of their own."""
    return [
        Recording(
            f"{night.record} from {first}",
            night.subject,
            night.group,
            Hypnogram(night.hypnogram.stages[first : first + PART_EPOCHS]),
            beats=Beats(night.heartbeats.times - first * EPOCH_SECONDS),
        )
        for first in range(0, night.n_epochs - PART_EPOCHS // 2, PART_EPOCHS)
    ]


if __name__ == "__main__":
    nights = [
        night for found in real_nights(parser_for(__doc__).parse_args()).values() for night in found
    ]
    trial, folds = (
        plan_with().stager_training.trials[0],
        subject_folds({n.subject for n in nights}, 0),
    )
    versions = {
        "whole nights": epochs_of(nights),
        "two-hour parts": epochs_of([p for n in nights for p in parts(n)]),
    }
    scored: dict[str, list[pd.DataFrame]] = {name: [] for name in versions}
    for number in range(N_FOLDS):
        held = {
            name: e.keys["subject"].map(folds).to_numpy() % N_FOLDS == number
            for name, e in versions.items()
        }
        stager = train(
            trial, versions["whole nights"], np.flatnonzero(~held["whole nights"]), str(number)
        )
        for name, epochs in versions.items():
            chance = stager.probabilities(
                epochs.X, epochs.column("record"), epochs.column("epoch"), 3
            )
            answers = np.array(class_names(3))[chance.argmax(axis=1)]
            scored[name].append(epochs.keys.assign(truth=epochs.y, prediction=answers)[held[name]])
    for name, tables in scored.items():
        tally = Tally.of(pd.concat(tables), 3)
        low, high = tally.interval("kappa")
        print(f"{name}: pooled kappa {tally.score('kappa'):.2f} ({low:.2f} to {high:.2f})")
