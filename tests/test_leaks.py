"""On unseen subjects, nothing of a test person may reach what is fitted or what is predicted."""

from dataclasses import replace
from functools import cache

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sleeprepro.evaluation import splits
from sleeprepro.evaluation.epochs import KEY_COLUMNS, Epochs
from sleeprepro.jobs.config import known_studies
from sleeprepro.jobs.fit import runner
from sleeprepro.models import memo

from benchmarks.inputs import plan_with

FOLDS = {"p0": 0, "p1": 0, **{f"p{number}": number for number in range(2, 8)}}
STAGES = ["W", "S1", "S2", "S3", "S4", "REM"]
NAMED = ["mean", "std", "variance", "heart_rate", "hrv", "rr_interval", "r_algorithm", "move"]
FEATURES = [*NAMED, "night_heart_rate", "night_hrv", "night_rr_interval"]
# Sizes that make the cases quick, and selectors that really select.
SMALLER = {
    "keep": {"fisher": {"x": 4}, "relieff": {"x": 4}},
    "folds": 4,
    "members": 2,
    "tuning_epochs": 60,
}


def unseen_trials():
    """One case for each way in which any study's YAML fits a method for unseen people."""
    plan, cases = plan_with(budget="quick", data="no-such-folder"), {}
    for fit in (*(fit for fits in plan.fits.values() for fit in fits), *plan.leaderboard):
        for trial in fit.trials:
            if trial.protocol.startswith("unseen") or trial.protocol == "transfer":
                variant = "-leaderboard" if fit.name == "leaderboard" else ""
                name = f"{fit.study}-{trial.reading}-{trial.method}-{trial.protocol}{variant}"
                parameters = {
                    key: SMALLER.get(key, value) for key, value in trial.parameters.items()
                }
                cases[name] = fit.study, replace(trial, subject_folds=FOLDS, parameters=parameters)
    return cases


CASES = unseen_trials()


@cache
def people():
    rng, subject = np.random.default_rng(0), np.repeat(list(FOLDS), 36)
    stage = rng.integers(6, size=len(subject) // 3).repeat(3)
    values = (
        5
        + rng.normal(size=(len(stage), len(FEATURES)))
        + stage[:, None] * rng.normal(size=len(FEATURES))
    )
    keys = {
        "record": subject,
        "subject": subject,
        "stage": np.array(STAGES)[stage],
        "epoch": np.tile(range(36), 8),
    }
    return pd.DataFrame(
        keys | {"group": "x", "borrowed": False} | dict(zip(FEATURES, values.T, strict=True))
    )


def leaks(run, trial):
    """Name the ways in which the first fold's test people reach its model or its predictions."""
    table = people().copy()
    diagnoses = trial.method == "bagged_trees"
    if diagnoses:
        table["group"] = np.where(table["subject"].isin(["p0", "p2", "p4", "p6"]), "ill", "well")
    if trial.protocol in ("unseen_pooled", "transfer"):
        table["borrowed"] = table["subject"] > "p4"

    def first_fold(table):
        memo._fitted.clear()
        outcome = next(run(trial, Epochs.from_table(table, trial.classes)))
        return outcome.predictions, joblib.hash(outcome.model)

    predictions, model = first_fold(table)
    tested = table["subject"].isin(predictions["subject"])
    other_stages = table["stage"].mask(tested, np.random.default_rng(1).choice(STAGES, len(table)))
    relabelled = table.assign(
        group=table["group"].mask(tested, "odd") if diagnoses else table["group"]
    )
    changed = table.copy()
    changed.loc[tested, table.columns.drop(KEY_COLUMNS)] *= -40
    # Where a diagnosis is made from the scorers' stages, those are its features.
    (changed if trial.parameters.get("expert_stages") else relabelled)["stage"] = other_stages

    after_labels, model_after_labels = first_fold(relabelled)
    assert list(after_labels["truth"]) != list(predictions["truth"])
    checks = {
        "labels change predictions": list(after_labels["prediction"])
        != list(predictions["prediction"]),
        "labels change the model": model_after_labels != model,
        "features change the model": first_fold(changed)[1] != model,
    }
    return [name for name, failed in checks.items() if failed]


@pytest.mark.parametrize("case", CASES)
def test_no_study_leaks(case):
    study, trial = CASES[case]
    assert leaks(runner(study, trial), trial) == []


def test_every_study_is_covered():
    assert {study for study, _ in CASES.values()} == set(known_studies())


@pytest.mark.parametrize(
    ("leak", "found"),
    [
        ("nothing", []),
        ("scaling", ["features change the model"]),
        ("previous stage", ["labels change predictions"]),
        (
            "training",
            ["labels change predictions", "labels change the model", "features change the model"],
        ),
    ],
)
def test_a_leaky_pipeline_is_caught(leak, found):
    def run(trial, epochs):
        for fold in splits.unseen_subjects(epochs, trial.subject_folds):
            scaler = StandardScaler().fit(epochs.X if leak == "scaling" else epochs.X[fold.train])
            X, rows = scaler.transform(epochs.X), slice(None) if leak == "training" else fold.train
            model = KNeighborsClassifier(1, algorithm="brute").fit(X[rows], epochs.y[rows])
            answers = epochs.previous_labels() if leak == "previous stage" else model.predict(X)
            yield epochs.outcome(fold, answers[fold.test], (scaler, model))

    assert leaks(run, next(iter(CASES.values()))[1]) == found
