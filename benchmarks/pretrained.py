"""Add sleepecg's pretrained `wrn-gru-mesa` to a run's leaderboard, and print it."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sleeprepro.io.files import read_json
from sleeprepro.recording import Labels, Recording
from sleeprepro.report.leaderboard import OURS, leaderboard_table
from sleeprepro.report.runs import Run, Runs, read_runs
from sleeprepro.report.table_formats import as_markdown, text_rows

from benchmarks.inputs import parser_for, real_nights

NOTE = "trained on MESA, and never saw these databases; given no age, sex or clock time"


def load_sleepecg() -> Any:
    os.environ.setdefault("KERAS_BACKEND", "jax")
    import sleepecg

    return sleepecg.load_classifier("wrn-gru-mesa", "SleepECG")


def stage_with_sleepecg(model: Any, night: Recording) -> Labels:
    import sleepecg

    record = sleepecg.SleepRecord(
        sleep_stages=np.zeros(night.n_epochs, dtype=int),
        sleep_stage_duration=30,
        heartbeat_times=night.heartbeats.times,
    )
    stages = sleepecg.stage(model, record, return_mode="str")
    return np.where(stages == "WAKE", "W", stages)


def as_run(like: Run, nights: list[Recording], model: Any) -> Run:
    """Give sleepecg's answers for the epochs of one of our runs."""
    answers = pd.concat(
        {night.record: pd.Series(stage_with_sleepecg(model, night)) for night in nights}
    )
    epochs = pd.MultiIndex.from_frame(like.predictions[["record", "epoch"]])
    predictions = like.predictions.assign(prediction=answers.loc[epochs].to_numpy())
    return replace(like, study="sleepecg", method="wrn-gru-mesa", predictions=predictions, files=[])


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("results", type=Path, help="a results folder with a leaderboard")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    runs = read_runs(
        arguments.results, read_json(arguments.results / "summary.json")["leaderboard"]
    )
    model, nights = load_sleepecg(), real_nights(arguments)
    theirs = [
        as_run(run, nights[run.dataset], model)
        for run in runs.where(study=OURS, dataset=list(nights))
    ]
    table = leaderboard_table(Runs([*runs, *theirs])).frame
    columns = ["dataset", "study", "method", "kappa", "kappa_low", "kappa_high", "n", "p_holm"]
    print(as_markdown(text_rows(table[columns]), f"wrn-gru-mesa: {NOTE}."))
