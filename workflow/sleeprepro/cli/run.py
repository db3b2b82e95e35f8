"""`sleeprepro run`: Snakemake, with the packaged workflow, in the current folder."""

import os
import sys
from argparse import Namespace

from sleeprepro.jobs.config import ROOT

CONFIG_FILE_OPTIONS = ("--configfile", "--configfiles")
CORE_OPTIONS = ("--cores", "-c", "--jobs", "-j", "--profile")


def snakemake_arguments(preset: str, others: list[str]) -> list[str]:
    """Add the Snakefile and the preset, which the user's own config files override."""
    arguments = [
        part
        for word in others
        for part in (word.split("=", 1) if word.startswith(CONFIG_FILE_OPTIONS) else [word])
    ]
    if preset != "full":
        # Snakemake keeps only the last --configfile option, so the preset joins the user's.
        if not set(arguments) & set(CONFIG_FILE_OPTIONS):
            arguments.append("--configfile")
        last = max(i for i, word in enumerate(arguments) if word in CONFIG_FILE_OPTIONS)
        arguments.insert(last + 1, str(ROOT / "config" / f"{preset}.yaml"))
    cores = [] if any(word.startswith(CORE_OPTIONS) for word in others) else ["--cores", "all"]
    if (
        "--profile" in arguments[:-1]
        and arguments[(name := arguments.index("--profile") + 1)] == "slurm"
    ):
        arguments[name] = str(ROOT / "workflow" / "profiles" / "slurm")
    return ["--snakefile", str(ROOT / "Snakefile"), *cores, *arguments]


def main(arguments: Namespace) -> int:
    options = snakemake_arguments(arguments.preset, arguments.others)
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *options])
