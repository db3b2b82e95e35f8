"""The decision-tree-based SVM of section 3.4 of Widasari et al. 2020."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.svm import SVC

from sleeprepro.recording import Flags, Floats, Labels


def margin(machine: SVC) -> float:
    """2 / ||w||, in the space of a two-class machine's kernel."""
    kernel_sums = machine.decision_function(machine.support_vectors_) - machine.intercept_
    return float(2 / np.sqrt(max(machine.dual_coef_[0] @ kernel_sums, 1e-24)))


class SVMTree(ClassifierMixin, BaseEstimator):
    """A chain of RBF machines. Each splits off the class that has the widest margin to the rest."""

    def fit(self, X: Floats, y: Labels) -> Self:
        self.classes_ = np.unique(y)
        self.nodes_: list[tuple[str, SVC]] = []
        while len(left := np.unique(y)) > 1:
            candidates = left[:1] if len(left) == 2 else left
            machines = [(label, SVC().fit(X, y == label)) for label in candidates]
            label, machine = max(machines, key=lambda node: _merit(node[1], X, y == node[0]))
            self.nodes_.append((label, machine))
            X, y = X[y != label], y[y != label]
        self.last_ = left[0]
        return self

    def predict(self, X: Floats) -> Labels:
        prediction = np.full(len(X), self.last_, dtype=self.classes_.dtype)
        for label, machine in reversed(self.nodes_):
            prediction[machine.predict(X)] = label
        return prediction


def _merit(machine: SVC, X: Floats, members: Flags) -> float:
    """The margin; but one answer for every row means w = 0, which separates nothing."""
    return margin(machine) if np.ptp(machine.predict(X) * 1) else -float(members.sum())
