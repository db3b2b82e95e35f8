"""Join the studies into `comparison.csv`, the overall tables and figures, and `report.html`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sleeprepro.io.files import read_json, write_json, write_text
from sleeprepro.jobs.job import Job, code_version
from sleeprepro.jobs.receipts import gather_receipts
from sleeprepro.report import overview
from sleeprepro.report.comparison import COLUMNS, comparison_csv
from sleeprepro.report.consistency import consistency_table
from sleeprepro.report.exhibits import Exhibit
from sleeprepro.report.leaderboard import leaderboard_table
from sleeprepro.report.nights import data_tables, read_nights
from sleeprepro.report.page import render_page, trace
from sleeprepro.report.runs import details_of, read_runs


def summarise(job: Job, spec: Mapping[str, Any], output: Path) -> None:
    """Write everything that spans studies; `output` records what it was made from."""
    results = job.results
    studies = [read_json(results / path) for path in spec["studies"]]
    rows = [row for study in studies for row in study["rows"]]
    write_text(results / "comparison.csv", comparison_csv(rows))

    predictions = [
        *(path for study in studies for path in study["predictions"]),
        *spec["leaderboard"],
    ]
    receipts = gather_receipts(
        results, [*predictions, *(p for study in studies for p in study["features"])]
    )
    nights = read_nights(results, sorted(path for path in receipts if path.startswith("features/")))
    used = dict.fromkeys(night.dataset for night in nights)
    sources = {
        name: spec["datasets"].get(name, {"title": "a cohort", "citation": ""}) for name in used
    }
    simulated = {night.dataset for night in nights if night.facts["simulated"]}

    comparison = pd.DataFrame(rows, columns=COLUMNS).fillna(np.nan)
    top = overview.headlines(comparison)
    titles = {study["name"]: study["title"] for study in studies}
    board = leaderboard_table(read_runs(results, spec["leaderboard"]))
    exhibits: dict[str, list[Exhibit]] = {
        "headline": [overview.headline_chart(top, titles, bool(simulated))],
        "leaderboard": [board, *([overview.leaderboard_chart(board)] if len(board.frame) else [])],
        "consistency": [consistency_table(spec["papers"])],
        "data": list(data_tables(nights, spec["lacks"])),
    }
    saved = {part: [exhibit.save(results) for exhibit in items] for part, items in exhibits.items()}
    unrun = comparison[comparison["verdict"] == "not run"]["study"].unique()
    page = render_page(
        results,
        studies=studies,
        simulated=bool(simulated),
        sentence=overview.sentence(top),
        headline=saved["headline"][0],
        headline_rows=[rows[index] for index in top.index],
        missing={s["name"]: s["missing"] for s in studies if s["name"] in unrun} | spec["absent"],
        leaderboard=saved["leaderboard"],
        consistency=saved["consistency"][0],
        data=saved["data"],
        sources={
            name: source | {"simulated": name in simulated} for name, source in sources.items()
        },
        trace=trace(receipts.values()),
        code=code_version(),
    )
    write_text(results / "report.html", page)

    write_json(
        output,
        {
            "studies": spec["studies"],
            "leaderboard": spec["leaderboard"],
            "sentence": overview.sentence(top),
        },
    )
    files = [file for entries in saved.values() for entry in entries for file in entry["files"]]
    inputs = [*spec["studies"], *spec["leaderboard"], *map(details_of, spec["leaderboard"])]
    job.made(
        [output, *(results / f for f in ("comparison.csv", "report.html", *files))],
        [results / f for f in inputs],
    )
