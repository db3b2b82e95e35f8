"""One-way analysis of variance, and Scheffé's test between each pair of groups."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import fdtrc

from sleeprepro.recording import Floats, Labels


@dataclass(frozen=True)
class Anova:
    """The p-value of the F test, and Scheffé's for each pair. They are NaN if no group varies."""

    p: float
    pairs: dict[tuple[str, str], float]


def one_way_anova(values: Floats, groups: Labels) -> Anova:
    samples = {str(name): values[groups == name] for name in np.unique(groups)}
    between, within = len(samples) - 1, len(values) - len(samples)
    residual = sum(len(x) * x.var() for x in samples.values())

    def p_value(sum_of_squares: float) -> float:
        if min(between, within) < 1 or not any(map(np.ptp, samples.values())):
            return np.nan
        error = residual / within
        return float(fdtrc(between, within, sum_of_squares / between / error))

    pairs = {
        (one, other): p_value((x.mean() - y.mean()) ** 2 / (1 / len(x) + 1 / len(y)))
        for (one, x), (other, y) in combinations(samples.items(), 2)
    }
    explained = sum(len(x) * (x.mean() - values.mean()) ** 2 for x in samples.values())
    return Anova(p_value(explained), pairs)
