"""Score one study, and make its tables and figures."""

import importlib
import importlib.util
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from sleeprepro.io.files import write_json
from sleeprepro.jobs.job import Job
from sleeprepro.report.comparison import as_rows, compare
from sleeprepro.report.exhibits import Exhibit
from sleeprepro.report.nights import read_nights
from sleeprepro.report.papers.beside_print import Evidence
from sleeprepro.report.runs import Runs, details_of, read_runs
from sleeprepro.report.scores import score_tables
from sleeprepro.report.study_figures import study_figures


def report_study(job: Job, study: Mapping[str, Any], output: Path) -> None:
    """Write the exhibits, and an index of them and of the verdicts that the summary reads."""
    results, name = job.results, study["name"]
    runs = read_runs(results, study["predictions"])
    exhibits = [
        *study_figures(study, runs),
        *_paper_exhibits(results, study, runs),
        *score_tables(runs),
    ]
    for kind in ("figures", "tables"):
        (results / kind / name).mkdir(parents=True, exist_ok=True)
    entries = [exhibit.save(results, name) for exhibit in exhibits]
    rows = as_rows(compare(study, runs))
    write_json(output, {**study, "rows": rows, "exhibits": entries})
    inputs = [*study["predictions"], *map(details_of, study["predictions"]), *study["features"]]
    files = [results / file for entry in entries for file in entry["files"]]
    job.made([output, *files], [results / file for file in inputs])


def _paper_exhibits(results: Path, study: Mapping[str, Any], runs: Runs) -> Iterator[Exhibit]:
    module = f"sleeprepro.report.papers.{study['name']}"
    if importlib.util.find_spec(module):
        nights = read_nights(results, study["features"])
        evidence = Evidence(study["dataset"], runs, nights, study["printed"], study["claims"])
        yield from importlib.import_module(module).exhibits(evidence)
