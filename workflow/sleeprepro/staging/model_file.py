"""A trained stager on disk: JSON of plain numbers, so that loading one runs no code."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sleeprepro.errors import InputError
from sleeprepro.io.files import FORMAT_VERSION, read_json, require_file, write_text
from sleeprepro.io.limits import MOST_TEXT_BYTES
from sleeprepro.models.stager import Stager

SHIPPED_MODEL = Path(__file__).with_name("stager.json")


@dataclass(frozen=True)
class Model:
    """A stager, and what it was trained on."""

    stager: Stager
    trained_on: Mapping[str, Any]


def write_model(path: Path, stager: Stager, trained_on: Mapping[str, Any]) -> None:
    content = {"format": FORMAT_VERSION, "trained_on": trained_on, **stager.to_plain()}
    write_text(path, json.dumps(content, separators=(",", ":")) + "\n")


def read_model(path: Path) -> Model:
    require_file(path, MOST_TEXT_BYTES, "a model")
    try:
        content = read_json(path)
        return Model(Stager.from_plain(content), dict(content["trained_on"]))
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(
            f"{path} is not a whole sleeprepro model. "
            "Give the `models/stager.json` that the target `train_stager` writes."
        ) from error
