"""Gasmi et al. 2021: three stages from heart, breathing and movement, and the last epoch's stage.

A method is a learner, alone or followed by `_movement` or `_memory`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from sleeprepro.evaluation import splits
from sleeprepro.evaluation.epochs import Epochs, Fold, Outcome
from sleeprepro.models.memo import fit_once
from sleeprepro.models.memory import predict_from_own_stages, with_memory
from sleeprepro.models.rules import RuleClassifier
from sleeprepro.recording import Floats, Labels
from sleeprepro.seeds import derive_seed
from sleeprepro.stages import class_names
from sleeprepro.trial import Trial

TEST_SHARE = 0.2


def run(trial: Trial, epochs: Epochs) -> Iterator[Outcome]:
    if trial.protocol == "published":
        folds = splits.shuffled_holdout(splits.every_row(epochs), TEST_SHARE, trial.seed)
    else:
        folds = splits.unseen_subjects(epochs, trial.subject_folds)
    for fold in folds:
        yield (_rules if trial.method.startswith("rules") else _learner)(trial, epochs, fold)


def _rules(trial: Trial, epochs: Epochs, fold: Fold) -> Outcome:
    table = epochs.features
    model = RuleClassifier(vote=trial.method == "rules_vote")
    model.fit(table.iloc[fold.train], epochs.y[fold.train])
    coefficients = np.round(model.coefficients_, 3).tolist()
    return epochs.outcome(
        fold, model.predict(table.iloc[fold.test]), model, coefficients=coefficients
    )


def _learner(trial: Trial, epochs: Epochs, fold: Fold) -> Outcome:
    settings, (learner, _, extra) = trial.parameters, trial.method.partition("_")
    seed, y = derive_seed(trial.seed, trial.method, fold.name), epochs.y
    train = splits.at_most(fold.train, settings.get("most_training_epochs"), seed)
    X = epochs.features.drop(columns=[] if extra else "move", errors="ignore").to_numpy(float)
    if extra != "memory":
        model = _fitted(learner, settings, seed, X[train], y[train])
        return epochs.outcome(fold, model.predict(X[fold.test]), model)

    record, classes = epochs.column("record"), class_names(trial.classes)
    first = np.concatenate([[True], record[1:] != record[:-1]])
    with_true_stage = with_memory(X, first, np.roll(y, 1), classes)
    model = _fitted(learner, settings, seed, with_true_stage[train], y[train])
    if trial.protocol == "published" and not settings.get("own_prediction"):
        return epochs.outcome(fold, model.predict(with_true_stage[fold.test]), model)
    nights = np.flatnonzero(np.isin(record, np.unique(record[fold.test])))
    walked = predict_from_own_stages(model, X[nights], first[nights], classes)
    return epochs.outcome(fold, walked[np.searchsorted(nights, fold.test)], model)


def _fitted(name: str, settings: Mapping[str, Any], seed: int, X: Floats, y: Labels) -> Any:
    learners = {
        "svm": SVC(),
        "logistic": LogisticRegression(max_iter=1000),
        "knn": KNeighborsClassifier(min(5, len(X)), algorithm="brute"),
        "cart": DecisionTreeClassifier(random_state=seed),
        "bayes": GaussianNB(),
        "lda": LinearDiscriminantAnalysis(),
        "nn": MLPClassifier(
            16, solver="lbfgs", max_iter=settings.get("max_iter", 200), random_state=seed
        ),
    }
    learner = learners[name] if len(np.unique(y)) > 1 else DummyClassifier()
    return fit_once(make_pipeline(StandardScaler(), learner), X, y)
