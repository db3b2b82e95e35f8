import os
import re
import sys
from pathlib import Path

# A checkout runs its own library, even where another copy is installed.
LIBRARY = Path(workflow.basedir, "workflow")
if (LIBRARY / "sleeprepro").is_dir():
    sys.path.insert(0, str(LIBRARY))
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")]))

from sleeprepro.datasets.entry import MANIFEST
from sleeprepro.errors import InputError
from sleeprepro.jobs.config import read_settings
from sleeprepro.jobs.fingerprint import fingerprint
from sleeprepro.jobs.plan import Plan

SETTINGS = read_settings(config)
PLAN = Plan(SETTINGS)
RESULTS, DATA = SETTINGS.results, SETTINGS.data
ENVIRONMENT = "../../envs/environment.yaml"


def in_results(paths):
    return [RESULTS / path for path in paths]


def any_of(names):
    """A wildcard constraint that matches these names, or nothing if there is none."""
    return "|".join(re.escape(str(name)) for name in names) or "(?!)"
