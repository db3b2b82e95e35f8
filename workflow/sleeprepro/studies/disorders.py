"""Widasari, Tanno and Tamura 2020: stages from LF and HF power, then a disorder from the stages."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import BaggingClassifier
from sklearn.tree import DecisionTreeClassifier

from sleeprepro.evaluation import splits
from sleeprepro.evaluation.anova import one_way_anova
from sleeprepro.evaluation.epochs import Epochs, Fold, Outcome
from sleeprepro.features.sleep_quality import sleep_quality
from sleeprepro.models.svm_tree import SVMTree
from sleeprepro.recording import Labels
from sleeprepro.seeds import derive_seed
from sleeprepro.trial import Trial

STAGING_FOLDS = 5
SIGNIFICANCE = 0.05
PAPERS_FEATURES = ["time_in_bed", "onset_latency", "efficiency", "share_w", "share_rem"]


def run(trial: Trial, epochs: Epochs) -> Iterator[Outcome]:
    if trial.method == "svm_tree":
        for fold in _staging_folds(trial, epochs):
            tree = _stager(trial, epochs, fold)
            order = [*(str(label) for label, _ in tree.nodes_), str(tree.last_)]
            yield epochs.outcome(fold, tree.predict(epochs.X[fold.test]), tree, order=order)
    elif trial.protocol == "published":
        yield from _diagnose_as_published(trial, epochs)
    else:
        yield from _diagnose_unseen(trial, epochs)


def _staging_folds(trial: Trial, epochs: Epochs) -> Iterator[Fold]:
    if trial.protocol == "unseen":
        return splits.unseen_subjects(epochs, trial.subject_folds)
    return splits.within_each(
        epochs.column("group"),
        lambda rows: splits.shuffled_folds(epochs.y, rows, STAGING_FOLDS, trial.seed),
    )


def _stager(trial: Trial, epochs: Epochs, fold: Fold) -> SVMTree:
    # Seeded by the fold alone, so the diagnosis works from the stages that were scored.
    seed = derive_seed(trial.seed, fold.name)
    train = splits.at_most(fold.train, trial.parameters["most_training_epochs"], seed)
    return SVMTree().fit(epochs.X[train], epochs.y[train])


def _diagnose_as_published(trial: Trial, epochs: Epochs) -> Iterator[Outcome]:
    """Stage each group with models of its own, which already know the diagnosis; then diagnose."""
    stages = epochs.y.astype(object)
    for fold in () if trial.parameters.get("expert_stages") else _staging_folds(trial, epochs):
        stages[fold.test] = _stager(trial, epochs, fold).predict(epochs.X[fold.test])
    nights = _nights(epochs, stages)
    rows = splits.every_row(nights)
    folds = splits.leave_one_subject_out(nights.column("subject"), rows)
    for fold in [Fold("", rows, rows)] if trial.parameters.get("fit_on_all") else folds:
        yield _diagnose(trial, nights, fold, PAPERS_FEATURES, stager=None)


def _diagnose_unseen(trial: Trial, epochs: Epochs) -> Iterator[Outcome]:
    """Leave a fold's people out of staging, of the choice of features and of diagnosis."""
    for people in splits.unseen_subjects(epochs, trial.subject_folds):
        stager = None if trial.parameters.get("expert_stages") else _stager(trial, epochs, people)
        nights = _nights(epochs, epochs.y if stager is None else stager.predict(epochs.X))
        fold = next(
            f for f in splits.unseen_subjects(nights, trial.subject_folds) if f.name == people.name
        )
        p = nights.features.iloc[fold.train].apply(
            lambda values, groups: one_way_anova(values.to_numpy(), groups).p,
            groups=nights.y[fold.train],
        )
        chosen = list(p.index[p < SIGNIFICANCE]) or [p.fillna(1).idxmin()]
        yield _diagnose(trial, nights, fold, chosen, stager)


def _nights(epochs: Epochs, stages: Labels) -> Epochs:
    """Make a row per night, with its sleep quality as features and its group as the label."""
    rows_of = epochs.keys.groupby("record").indices.values()
    quality = [sleep_quality(stages[rows], epochs.column("epoch")[rows]) for rows in rows_of]
    keys = epochs.keys.iloc[[rows[0] for rows in rows_of]].reset_index(drop=True).assign(epoch=0)
    return Epochs(keys, pd.DataFrame(quality), keys["group"].to_numpy(str))


def _diagnose(
    trial: Trial, nights: Epochs, fold: Fold, features: list[str], stager: SVMTree | None
) -> Outcome:
    X, seed = nights.features[features].to_numpy(), trial.seed_for(fold.name)
    trees = BaggingClassifier(
        DecisionTreeClassifier(), trial.parameters["trees"], random_state=seed
    )
    trees.fit(X[fold.train], nights.y[fold.train])
    quality = nights.features.set_index(nights.column("record")).iloc[fold.test]
    details: dict[str, Any] = {"features": features, "per_record": quality.to_dict("index")}
    if trial.parameters.get("fit_on_all"):
        names = [features[i] for i in trees.estimators_features_[0]]
        details["tree"] = _branch(trees.estimators_[0].tree_, 0, names, trees.classes_)
    return nights.outcome(fold, trees.predict(X[fold.test]), (stager, features, trees), **details)


def _branch(tree: Any, node: int, features: list[str], classes: Labels) -> dict[str, Any]:
    """Describe a fitted tree as plain data, so that it can be drawn from stored results."""
    if tree.children_left[node] < 0:
        return {"label": str(classes[np.argmax(tree.value[node])])}
    return {
        "feature": features[tree.feature[node]],
        "threshold": float(tree.threshold[node]),
        "at_most": _branch(tree, tree.children_left[node], features, classes),
        "above": _branch(tree, tree.children_right[node], features, classes),
    }
