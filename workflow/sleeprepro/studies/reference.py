"""Our own stager from beat times alone. It has no paper, and is judged on unseen subjects only."""

from collections.abc import Iterator

import numpy as np

from sleeprepro.evaluation import splits
from sleeprepro.evaluation.epochs import Epochs, Outcome
from sleeprepro.models.memo import fit_once
from sleeprepro.models.stager import Stager
from sleeprepro.models.stager_training import StagerTrainer
from sleeprepro.recording import Integers
from sleeprepro.seeds import derive_seed
from sleeprepro.stages import class_names, class_of_stage
from sleeprepro.trial import Trial


def run(trial: Trial, epochs: Epochs) -> Iterator[Outcome]:
    """Test on unseen people, trained on their dataset, on all datasets, or on the others alone."""
    if trial.protocol == "transfer":
        folds = splits.other_datasets(epochs)
    else:
        folds = splits.unseen_subjects(epochs, trial.subject_folds)
    X, names = epochs.features.to_numpy(np.float32), np.array(class_names(trial.classes))
    for fold in folds:
        stager = train(trial, epochs, fold.train, fold.name)
        record, epoch = (epochs.column(key)[fold.test] for key in ("record", "epoch"))
        chance = stager.probabilities(X[fold.test], record, epoch, trial.classes)
        truth = epochs.y[fold.test, None] == names
        yield epochs.outcome(
            fold,
            names[chance.argmax(axis=1)],
            stager,
            smoothing=stager.smoothing,
            temperature=stager.temperature,
            mean_confidence=100 * float(chance.max(axis=1).mean()),
            brier=float(((chance - truth) ** 2).sum(axis=1).mean()),
        )


def train(trial: Trial, epochs: Epochs, rows: Integers, name: str) -> Stager:
    """Train on four classes whatever the trial's, so that all three class sets share one fit."""
    codes = {stage: class_names(4).index(label) for stage, label in class_of_stage(4).items()}
    # A cohort that is scored only as NREM or sleep teaches it as light sleep.
    y = epochs.keys["stage"].map(codes).fillna(codes["S2"]).to_numpy(int)[rows]
    settings = dict(trial.parameters)
    cv = splits.as_positions(rows, splits.inner_folds(epochs, rows, settings.pop("members")))
    seed = derive_seed(trial.seed, name)
    trainer = StagerTrainer(tuple(epochs.features.columns), random_state=seed, **settings)
    X = epochs.features.to_numpy(np.float32)[rows]
    record, epoch = epochs.column("record")[rows].astype(str), epochs.column("epoch")[rows]
    stager: Stager = fit_once(trainer, X, y, record=record, epoch=epoch, cv=cv).stager_
    return stager
