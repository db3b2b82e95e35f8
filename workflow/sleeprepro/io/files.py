"""Digests, atomic writes and versioned JSON."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sleeprepro.errors import InputError

FORMAT_VERSION = 1


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_file(path: Path, most_bytes: int, kind: str) -> None:
    """Refuse a path that is missing, empty or larger than any real file of its kind."""
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "does not exist"
        raise InputError(f"{path} {cause}. Give the path of {kind}.")
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{path} is empty. Export or copy it again.")
    if size > most_bytes:
        raise InputError(
            f"{path} holds {size / 1e6:,.0f} MB, and the limit for {kind} is "
            f"{most_bytes / 1e6:,.0f} MB. Check that it is the right file, or split it by night."
        )


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which replaces `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomically(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format": FORMAT_VERSION, **content}, indent=1) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        return checked_format(json.loads(path.read_bytes()), path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Restore it, or rerun.") from error


def checked_format(content: Any, path: Path) -> dict[str, Any]:
    """Pass stored content on, if this release knows its format."""
    version = content.get("format") if isinstance(content, dict) else None
    if version is None:
        raise InputError(f"{path} has no format version: sleeprepro did not write it.")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this release reads format {FORMAT_VERSION}. "
            "Upgrade sleeprepro."
        )
    return dict(content)
