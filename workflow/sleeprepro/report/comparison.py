"""Set each claim beside what we measured: the rows of `comparison.csv`."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sleeprepro.evaluation import verdicts
from sleeprepro.evaluation.metrics import is_test_metric
from sleeprepro.report.claims import Claim, expand_claims
from sleeprepro.report.runs import Run, Runs
from sleeprepro.report.table_formats import as_csv, text_rows

COLUMNS = [
    *("study", "source", "dataset", "reading", "method", "classes", "metric", "claimed"),
    *("reproduced", "difference", "verdict", "unseen", "unseen_low", "unseen_high", "unseen_kappa"),
    *("baseline", "budget", "note", "group", "record", "aggregation", "headline", "subjects"),
    *("baseline_rule", "beats_baseline", "previous_stage", "holds_unseen", "unseen_baseline"),
    *("unseen_beats_baseline", "predictions", "unseen_predictions"),
]

Row = dict[str, Any]


def compare(study: Mapping[str, Any], runs: Runs) -> pd.DataFrame:
    """Give a row per claim, dataset and reading. The paper's own always has one, run or not.

    `study` is the paper's YAML, with its `name`, the run's `budget`, and why it may be `missing`.
    """
    rows = [
        {
            "study": study["name"],
            **{name: getattr(claim, name) for name in ("source", "method", "classes", "metric")},
            **{name: getattr(claim, name) for name in ("claimed", "group", "record")},
            "headline": "yes" if claim.headline else "",
            "budget": study["budget"],
            **row,
        }
        for claim in expand_claims(study.get("claims", ()))
        for row in _rows(study, claim, runs)
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"subjects": "Int64"})


def as_rows(comparison: pd.DataFrame) -> list[Row]:
    """Give rows that JSON can hold, with None for what is missing."""
    return list(json.loads(comparison.to_json(orient="records")))


def comparison_csv(rows: list[Row]) -> str:
    return as_csv(text_rows(pd.DataFrame(rows, columns=COLUMNS)))


def measure(run: Run, metric: str, pooled: bool) -> float:
    """Compute a test metric from the predictions, and any other from the folds' details."""
    if is_test_metric(metric):
        return run.tally.score(metric, pooled)
    if metric not in run.folds[0]:
        nights = {k: v for fold in run.folds for k, v in fold.get("per_record", {}).items()}
        values = [nights[name][metric.removeprefix("mean_")] for name in run.tally.records]
    else:
        values = [fold[metric] for fold in run.folds]
    return float(np.mean(values))


def _rows(study: Mapping[str, Any], claim: Claim, runs: Runs) -> Iterator[Row]:
    pooled, own = study.get("pooled", True), study["dataset"]
    matching = runs.where(method=claim.method, classes=claim.classes)
    published = [
        narrowed
        for run in sorted(matching.where(protocol="published"), key=lambda run: run.dataset != own)
        if (narrowed := _narrowed(run, claim, own))
    ]
    if not any((run.dataset, run.reading) == (own, "primary") for run in published):
        yield _not_run(study, claim, runs)
    for run in published:
        unseen = matching.first(dataset=run.dataset, reading=run.reading, protocol="unseen")
        unseen = unseen and _narrowed(unseen, claim, own)
        row = _published(run, claim, pooled)
        notes = [claim.note, claim.departure, "simulated recordings" * run.simulated, *run.caveats]
        if claim.group and claim.group not in run.groups:
            notes.append(f"whole dataset, which has no group {claim.group}")
        if len(run.tally.subjects) == 1 and not claim.record:
            notes.append("one subject, so no unseen score")
        if unseen and is_test_metric(claim.metric):
            row |= _unseen(unseen, claim, pooled)
            notes.append("unseen score at the quick budget" * (unseen.reduced and not run.reduced))
            if row["verdict"] in verdicts.JUDGED and not unseen.reduced:
                row["holds_unseen"] = verdicts.holds(row["unseen"], claim.claimed, claim.metric)
        if not np.isnan(row["reproduced"]):
            yield row | {"note": "; ".join(filter(None, notes))}


def _narrowed(run: Run, claim: Claim, own_dataset: str) -> Run | None:
    """Narrow a run to the people that the claim is about; None if it has no such people."""
    if claim.record:
        return run.only("record", claim.record) if claim.record in run.tally.records else None
    if claim.group in run.groups:
        return run.only("group", claim.group)
    stands_in = run.dataset != own_dataset and is_test_metric(claim.metric)
    return run if not claim.group or stands_in else None


def _published(run: Run, claim: Claim, pooled: bool) -> Row:
    metric, value = claim.metric, measure(run, claim.metric, pooled)
    row = {
        "dataset": run.dataset,
        "reading": run.reading,
        "reproduced": _rounded(value, metric),
        "difference": _rounded(value - claim.claimed, metric),
        "verdict": verdicts.verdict(
            value - claim.claimed,
            metric,
            simulated=run.simulated,
            other_data=bool(claim.departure or run.departure or run.warnings("flags")),
            reduced=run.reduced,
        ),
        "aggregation": "pooled" if pooled and is_test_metric(metric) else "mean over records",
        "subjects": len(run.tally.subjects),
        "predictions": " ".join(run.files),
    }
    if not is_test_metric(metric):
        return row
    rule = run.tally_of(claim.baseline)
    if not run.diagnoses:
        row["previous_stage"] = _rounded(
            run.tally_of("previous_stage").score(metric, pooled), metric
        )
    return row | {
        "baseline": _rounded(rule.score(metric, pooled), metric),
        "baseline_rule": claim.baseline,
        "beats_baseline": run.tally.beats(rule, metric, pooled),
    }


def _unseen(run: Run, claim: Claim, pooled: bool) -> Row:
    # The true previous stage is not to be had for a new person, so the majority is the rule.
    metric, rule = claim.metric, run.tally_of("majority")
    low, high = run.tally.interval(metric, pooled)
    return {
        "unseen": _rounded(run.tally.score(metric, pooled), metric),
        "unseen_low": _rounded(low, metric),
        "unseen_high": _rounded(high, metric),
        "unseen_kappa": _rounded(run.tally.score("kappa"), "kappa"),
        "unseen_baseline": _rounded(rule.score(metric, pooled), metric),
        "unseen_beats_baseline": run.tally.beats(rule, metric, pooled),
        "unseen_predictions": " ".join(run.files),
    }


def _not_run(study: Mapping[str, Any], claim: Claim, runs: Runs) -> Row:
    """Say what is missing; the trivial rule needs only hypnograms, so it may still be known."""
    row = {"dataset": study["dataset"], "reading": "primary", "verdict": "not run"}
    notes = [claim.note, study["missing"]]
    rule = runs.first(dataset=study["dataset"], method=claim.baseline, classes=claim.classes)
    rule = rule and _narrowed(rule, claim, study["dataset"])
    if rule and is_test_metric(claim.metric):
        value = _rounded(rule.tally.score(claim.metric, study.get("pooled", True)), claim.metric)
        row |= {"baseline": value, "baseline_rule": claim.baseline, "predictions": rule.files[0]}
        notes.append(
            "baseline on simulated hypnograms" if rule.simulated else "baseline over all epochs"
        )
    return row | {"note": "; ".join(filter(None, notes))}


def _rounded(value: float, metric: str) -> float:
    return round(value, 4 if metric.startswith("kappa") else 2) + 0.0
