"""What the memory models owe to being told the true previous stage."""

from collections.abc import Iterator

import pandas as pd

from sleeprepro.report.exhibits import Chart, Exhibit, Table
from sleeprepro.report.papers.beside_print import Evidence
from sleeprepro.report.plots import label_rows
from sleeprepro.report.runs import Runs
from sleeprepro.report.style import legend_below, mark, panels

SERIES = {
    "true_stage": ("published", "fed the true previous stage"),
    "own_prediction": ("validated", "fed its own prediction"),
    "unseen": ("unseen", "fed its own, unseen subjects"),
    "copy_previous": ("trivial", "copy the true previous stage"),
}


def exhibits(evidence: Evidence) -> Iterator[Exhibit]:
    runs = Runs(run for run in evidence.runs if run.method.endswith("_memory"))
    if not len(runs):
        return
    table = _side_by_side(runs)
    caption = (
        "Pooled test accuracy in per cent, 3 classes. All but the unseen score share the published "
        f"80/20 split; its n is the number of test epochs.{runs.caveats}"
    )
    title = "Figure 5: memory of the true stage, and of the model's own"
    figure, (axes,) = panels(1, 1, 1.3 + 0.3 * len(table))
    for column, (kind, label) in SERIES.items():
        shift = {"true_stage": -0.2, "unseen": 0.2}.get(column, 0)
        axes.plot(table[column], table.index + shift, label=label, clip_on=False, **mark(kind))
    label_rows(axes, [f"{r.dataset} (n = {r.n:,}): {r.method}" for r in table.itertuples()])
    axes.set(xlabel="Accuracy (%)", xlim=(0, 100))
    legend_below(figure, columns=2)
    yield Chart("memory", title, caption, runs.simulated, figure)
    yield Table("memory", title, caption, runs.simulated, table)


def _side_by_side(runs: Runs) -> pd.DataFrame:
    rows = []
    for run in runs.where(protocol="published"):
        if run.reading.endswith("own_prediction"):
            continue
        same = runs.where(dataset=run.dataset, method=run.method)
        own = next(iter(r for r in same if r.reading.endswith("own_prediction")), None)
        others = (run, own, same.first(protocol="unseen"))
        tallies = (*(other and other.tally for other in others), run.tally_of("previous_stage"))
        scores = [round(tally.score("accuracy"), 2) if tally else float("nan") for tally in tallies]
        rows.append([run.dataset, run.reading, run.method, len(run.predictions), *scores])
    return pd.DataFrame(rows, columns=["dataset", "reading", "method", "n", *SERIES])
