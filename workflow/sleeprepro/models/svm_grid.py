"""The grid search of Ugi et al. 2022 (Algorithm 1), with each distinct machine fitted once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, Self

import numpy as np
from sklearn import config_context
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier
from sklearn.model_selection import ParameterGrid
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sleeprepro.recording import Floats, Integers, Labels

Point = dict[str, Any]
Splits = Sequence[tuple[Integers, Integers]]


class GridSVC(ClassifierMixin, BaseEstimator):
    """Standardise, choose a grid point by mean accuracy over `cv`, and fit it on every row.

    The winner is `GridSearchCV`'s: the first of the best. `degree` matters to the polynomial
    kernel alone and `gamma` not to the linear; on standardised features `scale` equals `auto`.
    So the paper's 200 points are 40 machines, over 8 kernel matrices. The solver stops after
    `iterations_per_row` times the rows, since polynomial kernels can otherwise run for hours.
    """

    def __init__(
        self, grid: Mapping[str, list[Any]] | None = None, iterations_per_row: int = 10
    ) -> None:
        self.grid = grid
        self.iterations_per_row = iterations_per_row

    def fit(self, X: Floats, y: Labels, cv: Splits = ()) -> Self:
        """Fit. With no grid, this is scikit-learn's default machine."""
        self.n_fits_, self.n_bounded_ = 0, 0
        points = list(ParameterGrid(self.grid or {}))
        scores = np.zeros(len(points))
        for train, test in cv if self.grid else ():
            if len(np.unique(y[train])) > 1:
                scores += self._accuracies(points, X[train], y[train], X[test], y[test])
        self.best_params_: Point = points[int(scores.round(12).argmax())]
        self.scaler_ = StandardScaler().fit(X)
        self.svc_ = self._solve(self.best_params_, self.scaler_.transform(X), y)
        self.classes_ = self.svc_.classes_
        return self

    def predict(self, X: Floats) -> Labels:
        return np.asarray(self.svc_.predict(self.scaler_.transform(X)))

    def _accuracies(
        self, points: list[Point], X: Floats, y: Labels, X_test: Floats, y_test: Labels
    ) -> Floats:
        scaler = StandardScaler().fit(X)
        X, X_test = scaler.transform(X), scaler.transform(X_test)
        sharing: dict[Any, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
        for index, point in enumerate(points):
            sharing[_kernel_of(point, X)][point["C"]].append(index)

        accuracies = np.empty(len(points))
        rows = np.vstack([X, X_test])
        products = rows @ X.T
        for kernel, by_cost in sharing.items():
            gram, to_test = np.split(_kernel_matrix(rows, products, *kernel), [len(X)])
            for cost, indices in by_cost.items():
                with config_context(assume_finite=True, skip_parameter_validation=True):
                    machine = self._solve({"C": cost, "kernel": "precomputed"}, gram, y)
                    accuracies[indices] = np.mean(machine.predict(to_test) == y_test)
        return accuracies

    def _solve(self, point: Point, X: Floats, y: Labels) -> Any:
        if len(np.unique(y)) == 1:
            return DummyClassifier().fit(X, y)
        machine = SVC(max_iter=self.iterations_per_row * len(X), **point).fit(X, y)
        self.n_fits_ += 1
        self.n_bounded_ += int(machine.fit_status_ != 0)
        return machine


def _kernel_matrix(
    rows: Floats, products: Floats, kernel: str, gamma: float, degree: int
) -> Floats:
    """Give libsvm's kernel between all rows and the first ones, from their dot products."""
    if kernel == "rbf":
        lengths = (rows * rows).sum(axis=1)
        return np.exp(gamma * (2 * products - lengths[:, None] - lengths[: products.shape[1]]))
    if kernel == "poly":
        # Several times as fast as a power, where the base may be negative.
        return reduce(np.multiply, [gamma * products] * degree)
    return np.tanh(gamma * products) if kernel == "sigmoid" else products


def _kernel_of(point: Point, X: Floats) -> tuple[str, float, int]:
    """Reduce a grid point to what its kernel matrix depends on."""
    spread = round(float(X.var()), 9) or 1 if point["gamma"] == "scale" else 1
    gamma = 0 if point["kernel"] == "linear" else 1 / (X.shape[1] * spread)
    return point["kernel"], gamma, point["degree"] if point["kernel"] == "poly" else 0
