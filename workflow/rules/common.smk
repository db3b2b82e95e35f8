import os
import re
import shlex
import sys
import time
from contextlib import contextmanager
from pathlib import Path

# A checkout runs its own library, even where another copy is installed.
LIBRARY = Path(workflow.basedir, "workflow")
if (LIBRARY / "sleeprepro").is_dir():
    sys.path.insert(0, str(LIBRARY))
    search_path = [str(LIBRARY), *filter(None, [os.getenv("PYTHONPATH")])]
    os.environ.update(PYTHONPATH=os.pathsep.join(search_path))

# Snakemake puts the interpreter's path into a shell command unquoted, so a space would break it.
if shlex.quote(sys.executable) != sys.executable:
    os.environ.update(PATH=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
    sys.executable = Path(sys.executable).name

from sleeprepro.datasets.entry import MANIFEST
from sleeprepro.errors import InputError
from sleeprepro.jobs import preflight
from sleeprepro.jobs.config import read_settings, require_known
from sleeprepro.jobs.fingerprint import fingerprint, fingerprint_of_templates
from sleeprepro.jobs.plan import LEADERBOARD, Plan
from sleeprepro.jobs.targets import Targets


@contextmanager
def plain_errors():
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        # Snakemake wraps any exception in a traceback, and no job has started yet.
        os._exit(1)


with plain_errors():
    SETTINGS = read_settings(config)
    PLAN = Plan(SETTINGS)
    TARGETS = Targets(PLAN, lambda: workflow.dag_settings.targets)

RESULTS, DATA = SETTINGS.results, SETTINGS.data
ENVIRONMENT = "../../envs/environment.yaml"
# Snakemake takes a stored file as it is if its job has an input that nothing can make.
LEAVE_AS_STORED = RESULTS / ".never-made"
STARTED, LOCKS = time.time(), []


def in_results(paths):
    return [RESULTS / path for path in paths]


def any_of(names):
    """A wildcard constraint that matches these names, or nothing if there is none."""
    return "|".join(re.escape(name) for name in names) or "(?!)"


def refuse_target(wildcards):
    with plain_errors():
        require_known(
            wildcards.name, ["all", *PLAN.studies, LEADERBOARD, "train_stager"], "The target is"
        )


def signal_megabytes(file):
    return TARGETS.downloads[file][1].signal_megabytes(file)


def download_inputs(wildcards):
    dataset, database = TARGETS.downloads[wildcards.file]
    simulated = [SIMULATED_MIRROR / database.folder / MANIFEST] if SETTINGS.simulated else []
    manifest = [] if wildcards.file.endswith(MANIFEST) else TARGETS.manifest_of(dataset)
    return simulated + manifest


def raw_inputs(extraction):
    """Digests pin a real database's files, so fetching one anew is no reason to rerun."""
    pinned = extraction.reader != "cohort" and not extraction.simulated
    return [ancient(str(path)) if pinned else str(path) for path in TARGETS.raw_files(extraction)]


def fit_of(wildcards):
    return TARGETS.fits[wildcards.study, wildcards.dataset, wildcards.job]


def fit_inputs(wildcards):
    wanted = TARGETS.wants_leaderboard or wildcards.job != LEADERBOARD
    return in_results(fit_of(wildcards).inputs) if wanted else LEAVE_AS_STORED


def study_inputs(wildcards):
    files = TARGETS.study_inputs(wildcards.study)
    wanted = TARGETS.wants(wildcards.study)
    return in_results(files["predictions"] + files["features"]) if wanted else LEAVE_AS_STORED


def stager_training(_):
    with plain_errors():
        return PLAN.stager_training


onstart:
    with plain_errors():
        LOCKS.append(preflight.claim_results(SETTINGS))
        jobs = workflow.dag.needrun_jobs()
        files = [job.wildcards.file for job in jobs if job.rule.name.startswith("download")]
        if files and not SETTINGS.simulated:
            logger.info(preflight.announce_downloads(SETTINGS, [*map(signal_megabytes, files)]))


onsuccess:
    if (
        "train_stager" not in workflow.dag_settings.targets
        and (RESULTS / "report.html").exists()
    ):
        print(f"The report is {RESULTS / 'report.html'}.", file=sys.stderr)


onerror:
    for message in preflight.errors_in((RESULTS / "logs").rglob("*.log"), STARTED):
        print(f"\n{message}\n", file=sys.stderr)
