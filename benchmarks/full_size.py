"""Estimate a full `all` from simulated jobs of full size.

Features are timed on two nights of each database. Those nights, with noise added, then stand in
for every record, and each trial's first fold is timed and multiplied by its number of folds.
With `--whole`, the chosen studies' own jobs run every fold instead.
"""

import argparse
import resource
import tempfile
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import cycle
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from sleeprepro.evaluation.epochs import Epochs, Outcome
from sleeprepro.io.parquet import read_parquet, write_parquet
from sleeprepro.jobs.extract import extract
from sleeprepro.jobs.fit import read_features, runner
from sleeprepro.jobs.job import Job
from sleeprepro.jobs.plan import Plan
from sleeprepro.jobs.specs import Extraction, Fit, features_path
from sleeprepro.simulation.databases import simulate

from benchmarks.inputs import plan_with

EPOCHS = {"slpdb": 570, "ucddb": 830, "capslpdb": 1030, "isruc": 900}
SAMPLES = {
    "slpdb": ["slp03", "slp04"],
    "ucddb": ["ucddb002", "ucddb003"],
    "capslpdb": ["n1", "ins3"],
    "isruc": ["I-9", "III-1"],
}
Cost = tuple[float, float]


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def extraction_cost(spec: Extraction, results: Path) -> Cost:
    extract(Job("extract", results), spec)
    return time.process_time(), _peak_megabytes()


def fit_cost(spec: Fit, results: Path, whole: bool) -> Cost:
    """Give a job's CPU seconds, start-up included, and its peak memory."""
    warnings.simplefilter("ignore")
    table = read_features(results, spec.features, spec.borrowed)[0]
    table = table[table["epoch"] < (spec.first_epochs or np.inf)]
    skipped = 0.0
    # The stacking paper's subgroups differ in cost, so each has its first fold timed.
    by_group = spec.study == "stacking" and spec.name != "leaderboard"
    for part in [rows for _, rows in table.groupby("group")] if by_group else [table]:
        for trial in spec.trials:
            runs = 1 if whole else trial.parameters.get("runs", 1)
            once = replace(trial, parameters={**trial.parameters, "runs": 1}) if runs > 1 else trial
            epochs = Epochs.from_table(part, trial.classes)
            outcomes = runner(spec.study, once)(once, epochs)
            if whole or (trial.method == "bagged_trees" and trial.protocol == "published"):
                list(outcomes)
            else:
                seconds, n_folds = _first_fold(outcomes, epochs)
                skipped += seconds * (runs * (1 if trial.record else n_folds) - 1)
    return time.process_time() + skipped, _peak_megabytes()


def _first_fold(outcomes: Iterator[Outcome], epochs: Epochs) -> tuple[float, int]:
    started, outcome = time.process_time(), next(outcomes)
    tested, own = outcome.predictions, epochs.keys[~epochs.column("borrowed")]
    if outcome.fold.name == "":
        n_folds = 1
    elif outcome.fold.name.isdigit():
        n_folds = min(10, own["subject"].nunique())
    elif "/" in outcome.fold.name:
        n_folds = round(len(own) / len(tested))
    else:
        n_folds = own["record"].nunique()
    return time.process_time() - started, n_folds


def stand_in(plan: Plan, results: Path, sample: Extraction) -> int:
    """Copy the sampled nights' features, with noise, to every record; give their number."""
    rng, name = np.random.default_rng(0), sample.feature_set
    tables = [
        read_parquet(results / features_path(name, sample.dataset, r))
        for r in SAMPLES[sample.dataset]
    ]
    entries = plan.datasets[sample.dataset].feeding(sample.needs)
    for number, (entry, (table, facts)) in enumerate(zip(entries, cycle(tables), strict=False)):
        values = table.iloc[:, 4:].select_dtypes("number")
        values = values + 0.3 * values.to_numpy(float).std(axis=0) * rng.normal(size=values.shape)
        rows = (
            table.iloc[:, :4]
            .assign(record=entry.record, subject=entry.subject)
            .join(values.astype(np.float32))
        )
        path = results / "full" / features_path(name, sample.dataset, entry.record)
        write_parquet(path, rows.iloc[number % 7 :], facts | {"group": entry.group})
    return len(entries)


def costs(
    folder: Path, studies: list[str] | None, whole: bool
) -> Iterator[tuple[str, float, float]]:
    plan = plan_with(data=str(folder), studies=studies)
    fits = [fit for name in plan.settings.studies for fit in plan.fits[name]] + (
        [] if whole else plan.leaderboard
    )
    needed = {Path(file).parent for fit in fits for file in fit.inputs}
    small = plan_with(data=str(folder), records=SAMPLES, simulated_epochs=40)
    samples = [job for job in small.extractions if Path(job.outputs[0]).parent in needed]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name in dict.fromkeys(job.dataset for job in samples):
            root = small.settings.data / small.datasets[name].database.folder  # type: ignore[union-attr]
            pool.submit(simulate, name, SAMPLES[name], root, EPOCHS[name], 0).result()
        measured = [(job, pool.submit(extraction_cost, job, folder).result()) for job in samples]
        for job, (seconds, peak) in measured:
            n_records = stand_in(plan, folder, job)
            yield "features", seconds * (n_records / 2 if job.reads_signals else 1), peak
        for fit in fits:
            record = fit.trials[0].record
            if record in (None, SAMPLES["slpdb"][0]):
                seconds, peak = pool.submit(fit_cost, fit, folder / "full", whole).result()
                part = "leaderboard" if fit.name == "leaderboard" else fit.study
                print(f"{fit.predictions}: {seconds:.0f} s, {peak:.0f} MB", flush=True)
                yield part, seconds * (len(fit.features) if record else 1), peak


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="+")
    parser.add_argument("--whole", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        jobs = pd.DataFrame(
            costs(Path(scratch), arguments.studies, arguments.whole),
            columns=["part", "seconds", "mb"],
        )
        stored = sum(file.stat().st_size for file in Path(scratch, "full").rglob("*.parquet"))
    total = jobs.groupby("part", sort=False).agg(
        cpu_minutes=("seconds", lambda s: s.sum() / 60), peak_mb=("mb", "max")
    )
    print(total.round(1).to_string())
    print(f"{jobs['seconds'].sum() / 3600:.1f} CPU-hours; {stored / 1e6:.0f} MB of features")
