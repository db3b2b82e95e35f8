"""Verdicts on a claim. A point is one per cent, one minute, or 0.01 of kappa."""

REPRODUCED_WITHIN = 1
CLOSE_WITHIN = 3

MEANINGS = {
    "reproduced": "within 1 point, on the paper's own data, signals and budget",
    "close": "within 3 points, likewise",
    "not reproduced": "more than 3 points above or below, likewise",
    "reduced budget": "run with a smaller search or less training data than the paper's",
    "other data": "run on other recordings or signals than the paper's",
    "simulated": "run on simulated recordings, which proves the plumbing and no result",
    "not run": "what it needs was not part of this run",
}
VERDICTS = tuple(MEANINGS)
JUDGED = VERDICTS[:3]


def points(difference: float, metric: str) -> float:
    """Convert a difference to points, rounded as tables print it."""
    return round(difference * (100 if metric.startswith("kappa") else 1), 2)


def verdict(
    difference: float, metric: str, *, simulated: bool, other_data: bool, reduced: bool
) -> str:
    """Judge a difference from the claim, if the run was one that can judge it."""
    if simulated or other_data or reduced:
        return "simulated" if simulated else "other data" if other_data else "reduced budget"
    distance = abs(points(difference, metric))
    if distance <= REPRODUCED_WITHIN:
        return "reproduced"
    return "close" if distance <= CLOSE_WITHIN else "not reproduced"


def holds(unseen: float, claimed: float, metric: str) -> str:
    """Say whether the score on unseen subjects is at most 3 points below the claim."""
    return "yes" if points(unseen - claimed, metric) >= -CLOSE_WITHIN else "no"
