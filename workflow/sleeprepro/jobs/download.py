"""Bring one file of a database into the data folder."""

import importlib
from functools import partial
from pathlib import Path

from sleeprepro.datasets.entry import Database
from sleeprepro.datasets.manifest import expected_digest, fault_of, origin_path
from sleeprepro.io.download import copy_checked, fetch, is_url
from sleeprepro.io.files import write_text


def download(dataset: str, remote: str, target: Path, mirror: str | None, simulated: bool) -> None:
    """Fetch `NAME/VERSION/FILE` from the mirror if there is one, else from the database's hosts."""
    database: Database = importlib.import_module(f"sleeprepro.datasets.{dataset}").DATABASE
    name = remote.removeprefix(f"{database.folder}/")
    root = target.parents[name.count("/")]
    digest = expected_digest(database, root, name, simulated)
    check = partial(fault_of, name=name, digest=digest, simulated=simulated)
    if mirror is None or is_url(mirror):
        hosts = [mirror.rstrip("/")] if mirror else database.hosts
        served_by = fetch([f"{host}/{remote}" for host in hosts], target, check)
    else:
        copy_checked(Path(mirror).expanduser() / remote, target, check)
        served_by = "the simulator" if simulated else "a mirror folder"
    write_text(origin_path(target), served_by)
