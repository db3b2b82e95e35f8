"""Read and check the run's settings and each study's YAML."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from sleeprepro.errors import InputError
from sleeprepro.io.download import is_url

_PACKAGE = Path(__file__).parents[1]
ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parents[1]
"""The folder of the Snakefile: inside an installed wheel, or else the checkout."""

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True)
class Settings:
    """The keys that `workflow/schemas/config.schema.yaml` describes."""

    results: Path
    data: Path
    mirror: str | None
    budget: str
    studies: list[str]
    datasets: list[str]
    records: dict[str, list[str]]
    signals: bool
    cohorts: dict[str, Path]
    seed: int
    keep_raw: bool
    simulated_epochs: int

    @property
    def simulated(self) -> bool:
        return self.simulated_epochs > 0


def known_studies() -> list[str]:
    """List the studies that have a YAML file, in the order of their `position`."""
    files = (ROOT / "config" / "studies").glob("*.yaml")
    return [
        path.stem for path in sorted(files, key=lambda p: (read_yaml(p).get("position", 99), p))
    ]


def known_databases() -> list[str]:
    """List the modules of `datasets` that describe a database."""
    modules = sorted((_PACKAGE / "datasets").glob("*.py"))
    return [path.stem for path in modules if "\nDATABASE = " in path.read_text("utf-8")]


def read_settings(config: Mapping[str, Any]) -> Settings:
    """Check Snakemake's merged config, in which the command line leaves some values as text."""
    values = dict(config)
    for key in ("signals", "keep_raw"):
        values[key] = _FLAGS.get(str(values[key]).lower(), values[key])
    for key in ("studies", "datasets"):
        if isinstance(values[key], str):
            values[key] = values[key].replace(",", " ").split()
    for key in ("results", "data"):
        values[key] = str(values[key]) if isinstance(values[key], int) else values[key]
    validate(values, "config", "The config")

    for key, known in (("studies", known_studies()), ("datasets", known_databases())):
        for name in values[key] or ():
            require_known(name, known, f"`{key}` names")
        values[key] = [name for name in known if values[key] is None or name in values[key]]
    for name in values["records"]:
        require_known(name, known_databases(), "`records` names")
    if taken := set(values["cohorts"]) & set(known_databases()):
        raise InputError(f"The cohort `{taken.pop()}` has the name of a database. Rename it.")
    values["cohorts"] = {name: Path(p).expanduser() for name, p in values["cohorts"].items()}
    values |= {key: Path(values[key]).expanduser() for key in ("results", "data")}
    if values["simulated_epochs"]:
        # A folder of their own, so that simulated files can never replace real downloads.
        values |= {"data": values["data"] / "simulated", "mirror": None}
    settings = Settings(**values)
    _check_folders(settings)
    return settings


@cache
def read_study(name: str) -> dict[str, Any]:
    path = ROOT / "config" / "studies" / f"{name}.yaml"
    study = read_yaml(path)
    validate(study, "study", str(path))
    return study


@cache
def read_yaml(path: Path) -> dict[str, Any]:
    try:
        return dict(yaml.load(path.read_bytes(), _LOADER))
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML. Correct it.\n{error}") from error


def validate(values: Mapping[str, Any], schema_name: str, source: str) -> None:
    schema = read_yaml(ROOT / "workflow" / "schemas" / f"{schema_name}.schema.yaml")
    errors = jsonschema.Draft202012Validator(schema).iter_errors(values)
    # A misspelt key also makes the right one seem missing, and the misspelling is the cause.
    error = min(errors, key=lambda e: e.validator != "additionalProperties", default=None)
    if error is None:
        return
    where = "/".join(str(part) for part in error.absolute_path)
    part: Any = error.schema
    if error.validator == "additionalProperties":
        for key in error.instance:
            require_known(
                key, part["properties"], f"{source} has{where and f' in `{where}`'} the key"
            )
    if error.validator == "enum":
        require_known(
            str(error.instance), [str(v) for v in part["enum"]], f"{source} sets `{where}` to"
        )
    raise InputError(f"{source}: `{where}`: {error.message}. {part.get('description', '')}")


def require_known(name: str, known: Collection[str], context: str) -> None:
    """Refuse a name that is not among the known ones, and offer the nearest."""
    if name not in known:
        nearest = difflib.get_close_matches(str(name), list(known), n=1, cutoff=0)
        raise InputError(
            f"{context} `{name}`, which is unknown. Did you mean `{nearest[0]}`? "
            f"The choices are: {', '.join(known)}."
        )


def _check_folders(settings: Settings) -> None:
    folders = {"data": settings.data, "results": settings.results}
    for key, folder in folders.items():
        if {"{", "}"} & set(str(folder)) or folder.is_file():
            raise InputError(f"`{key}` is {folder}. Choose a folder, without braces in its path.")
    if settings.mirror is None or is_url(settings.mirror):
        return
    mirror = Path(settings.mirror).expanduser().resolve()
    if not mirror.is_dir():
        raise InputError(
            f"`mirror` is {settings.mirror}, which is not a folder. Give a folder or an "
            "http(s) URL laid out as NAME/VERSION/FILE."
        )
    for key, folder in folders.items():
        if folder.resolve().is_relative_to(mirror):
            raise InputError(f"`{key}` lies in the mirror, which is only read. Choose another.")
