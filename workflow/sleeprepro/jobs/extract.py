"""Read records, check their files, and store one feature set for each."""

import importlib
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from sleeprepro.datasets.entry import MANIFEST, Database, Entry
from sleeprepro.datasets.manifest import expected_digest, fault_of, origin_path
from sleeprepro.errors import InputError
from sleeprepro.features.table import FeatureFunction, tabulate
from sleeprepro.io.files import sha256_of
from sleeprepro.io.parquet import write_parquet
from sleeprepro.jobs.job import Job
from sleeprepro.jobs.specs import Extraction

log = logging.getLogger(__name__)


def extract(job: Job, spec: Extraction) -> None:
    # Imported by name, so that a job loads, and depends on, only the code that it runs.
    reader = importlib.import_module(f"sleeprepro.datasets.{spec.reader}")
    module, _, name = f"sleeprepro.{spec.function}".rpartition(".")
    compute: FeatureFunction = getattr(importlib.import_module(module), name)
    for entry, output in zip(spec.entries, spec.outputs, strict=True):
        signals = entry.resolve(spec.needs) or ()
        raw = _checked_inputs(spec, entry, getattr(reader, "DATABASE", None))
        recording = reader.load(entry, signals)
        if "beats" in spec.needs and recording.beats is None:
            detect = importlib.import_module("sleeprepro.features.beats").detect_beats
            recording = replace(
                recording, beats=detect(recording.signals["ecg"], recording.n_epochs)
            )
        table = tabulate(recording, compute(recording))
        for remark in (*recording.flags, *recording.notes):
            log.info("%s: %s", entry.record, remark)
        write_parquet(job.results / output, table.rows, table.facts | {"simulated": spec.simulated})
        job.made([job.results / output], raw=raw)


def _checked_inputs(
    spec: Extraction, entry: Entry, database: Database | None
) -> list[dict[str, Any]]:
    """Describe each raw file for the receipt; a database's must still have its digest."""
    described, paths = [], entry.files(entry.resolve(spec.needs) or ())
    root = Path(spec.data) / database.folder if database else None
    if root and (root / MANIFEST).exists():
        paths = [*paths, root / MANIFEST]
    for path in paths:
        facts = {
            "name": f"{spec.dataset}/{entry.record}/{path.name}",
            "url": None,
            "origin": "the user",
        }
        digest = entry.digests.get(str(path))
        if database and root and digest is None:
            name = path.relative_to(root).as_posix()
            digest = expected_digest(database, root, name, spec.simulated)
            origin = origin_path(path)
            facts = {
                "name": f"{database.folder}/{name}",
                "url": None if spec.simulated else f"{database.hosts[-1]}/{database.folder}/{name}",
                "origin": origin.read_text("utf-8") if origin.exists() else "the user",
            }
        if database and (fault := fault_of(path, path.name, digest, spec.simulated)):
            raise InputError(f"{path} {fault}. Remove it, and rerun to download the record.")
        described.append(
            facts | {"bytes": path.stat().st_size, "sha256": digest or sha256_of(path)}
        )
    return described
