"""Stored predictions, gathered into one `Run` per dataset and trial."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from sleeprepro.evaluation.tally import Tally
from sleeprepro.io.files import read_json
from sleeprepro.io.parquet import read_parquet
from sleeprepro.trial import TRIAL_KEYS

MOST_RECORDS_NAMED = 3


@dataclass(frozen=True)
class Run:
    """One trial's predictions and fold details, and the files that hold them."""

    study: str
    dataset: str
    reading: str
    method: str
    classes: int
    protocol: str
    predictions: pd.DataFrame
    folds: list[dict[str, Any]]
    files: list[str]
    reduced: bool
    simulated: bool
    departure: str
    flags: dict[str, dict[str, list[str]]]

    @property
    def key(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("dataset", *TRIAL_KEYS)}

    @cached_property
    def tally(self) -> Tally:
        return Tally.of(self.predictions, self.classes)

    def tally_of(self, rule: str) -> Tally:
        return Tally.of(self.predictions, self.classes, rule)

    @cached_property
    def groups(self) -> list[str]:
        return list(self.predictions["group"].unique())

    @property
    def diagnoses(self) -> bool:
        """Say whether a row is a night and its label a group, where others have epochs."""
        return bool((self.predictions["truth"] == self.predictions["group"]).all())

    @property
    def size(self) -> str:
        unit = "nights" if self.diagnoses else "epochs"
        return f"n = {len(self.predictions):,} test {unit} of {len(self.tally.subjects)} subjects"

    def only(self, column: str, value: str) -> Self:
        """Narrow to one group or record, and to the folds that tested it."""
        rows = self.predictions[self.predictions[column] == value]
        tested = set(rows["fold"].unique())
        return replace(self, predictions=rows, folds=[f for f in self.folds if f["fold"] in tested])

    def warnings(self, kind: str) -> list[str]:
        """Word the `flags` or `remarks` of the records that were tested."""
        records_with = defaultdict(list)
        for record in self.tally.records:
            for text in self.flags.get(record, {}).get(kind, ()):
                records_with[text].append(record)
        return [f"{_named(records)}: {text}" for text, records in records_with.items()]

    @property
    def caveats(self) -> list[str]:
        """List what a reader must know beside any of its numbers."""
        budget = ["quick budget"] if self.reduced else []
        return [
            *filter(None, [self.departure]),
            *self.warnings("flags"),
            *self.warnings("remarks"),
            *budget,
        ]


class Runs:
    """Runs in the order of the study's YAML."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self._runs = list(runs)

    def __iter__(self) -> Iterator[Run]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    def where(self, **wanted: Any) -> "Runs":
        """Keep the runs whose attributes have these values, or one of a list of values."""
        allowed = {k: v if isinstance(v, list | tuple) else [v] for k, v in wanted.items()}
        return Runs(run for run in self if all(getattr(run, k) in v for k, v in allowed.items()))

    def first(self, **wanted: Any) -> Run | None:
        return next(iter(self.where(**wanted)), None)

    def values(self, attribute: str) -> list[Any]:
        return list(dict.fromkeys(getattr(run, attribute) for run in self))

    def by(self, attribute: str) -> Iterator[tuple[Any, "Runs"]]:
        return ((value, self.where(**{attribute: value})) for value in self.values(attribute))

    @property
    def simulated(self) -> bool:
        return any(run.simulated for run in self)

    @property
    def caveats(self) -> str:
        found = dict.fromkeys(text for run in self for text in run.caveats)
        return f" Note, for some or all: {'; '.join(found)}." if found else ""


def details_of(predictions: str) -> str:
    """Name the details file that was written with a predictions file."""
    return "details/" + predictions.removeprefix("predictions/").removesuffix(".parquet") + ".json"


def read_runs(results: Path, files: Iterable[str]) -> Runs:
    """Read predictions files, and join the parts of a trial that was split over several jobs."""
    runs: dict[tuple[Any, ...], Run] = {}
    for file in files:
        table, job = read_parquet(results / file)[0], read_json(results / details_of(file))
        rows_of = table.groupby(TRIAL_KEYS).indices
        table = table.drop(columns=["study", "dataset", *TRIAL_KEYS])
        for trial in job["trials"]:
            key = tuple(trial[name] for name in TRIAL_KEYS)
            if key not in rows_of:
                continue
            run = Run(
                **{
                    name: job[name]
                    for name in ("study", "dataset", "simulated", "departure", "flags")
                },
                **{name: trial[name] for name in (*TRIAL_KEYS, "folds", "reduced")},
                predictions=table.iloc[rows_of[key]],
                files=[file],
            )
            whole = (run.study, run.dataset, *key)
            runs[whole] = _joined(runs[whole], run) if whole in runs else run
    return Runs(runs.values())


def _joined(one: Run, other: Run) -> Run:
    return replace(
        one,
        predictions=pd.concat([one.predictions, other.predictions]),
        folds=one.folds + other.folds,
        files=list(dict.fromkeys(one.files + other.files)),
    )


def _named(records: list[str]) -> str:
    return ", ".join(records) if len(records) <= MOST_RECORDS_NAMED else f"{len(records)} records"
