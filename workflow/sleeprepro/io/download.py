"""Fetch one file from the first host that serves the right bytes.

Bytes gather in `FILE.part`, which outlives a failed or killed run and is resumed. The file gets
its own name only once it has been checked.
"""

import logging
import re
import shutil
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING

from sleeprepro.errors import InputError

if TYPE_CHECKING:
    import requests

CHUNK_BYTES = 1 << 16
MOST_BYTES = 2 * 10**9
SECONDS_BETWEEN_LINES = 10

log = logging.getLogger(__name__)

Check = Callable[[Path], str | None]
"""Says what is wrong with a downloaded file, or None if nothing is."""


@dataclass(frozen=True)
class Patience:
    """How long to wait, in seconds. Attempts and silence are counted from the last new byte."""

    timeout: float = 10
    silence: float = 30
    first_backoff: float = 1
    attempts_per_host: int = 4
    longest_retry_after: float = 300


@dataclass
class _Host:
    url: str
    failures: int = 0
    not_before: float = 0
    complaint: str = "was not tried"


class _AttemptError(Exception):
    def __init__(self, cause: str, *, final: bool = False, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.final = final
        self.retry_after = retry_after


def is_url(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def without_credentials(url: str) -> str:
    return re.sub(r"//[^/]*@", "//", url)


def copy_checked(source: Path, target: Path, check: Check) -> None:
    """Copy a file out of a mirror, which is only ever read."""
    if not source.is_file():
        raise InputError(
            f"The mirror has no {source}. Add it, or set `signals=false` to use annotation "
            "files alone (config/lite.yaml does)."
        )
    part = _part_of(target)
    shutil.copyfile(source, part)
    if fault := check(part):
        part.unlink()
        raise InputError(f"{source} {fault}. Replace it in the mirror with the original file.")
    part.replace(target)


def fetch(urls: Sequence[str], target: Path, check: Check, patience: Patience | None = None) -> str:
    """Download to `target`, and return the URL that completed it."""
    patience = patience or Patience()
    part, hosts = _part_of(target), [_Host(url) for url in urls]
    most_so_far, deadline = _size(part), time.monotonic() + patience.silence
    while willing := [host for host in hosts if host.failures < patience.attempts_per_host]:
        host = min(willing, key=lambda candidate: candidate.not_before)
        if max(host.not_before, time.monotonic()) > deadline:
            break
        time.sleep(max(0, host.not_before - time.monotonic()))
        try:
            _attempt(host.url, part, check, patience.timeout)
        except _AttemptError as failure:
            now, host.complaint = time.monotonic(), str(failure)
            log.info("%s %s", without_credentials(host.url), failure)
            if _size(part) > most_so_far:
                most_so_far, deadline, host.failures = _size(part), now + patience.silence, 0
            hopeless = failure.final or failure.retry_after > patience.longest_retry_after
            backoff = patience.first_backoff * 2**host.failures
            host.not_before = now + max(backoff, failure.retry_after)
            host.failures = patience.attempts_per_host if hopeless else host.failures + 1
            if failure.retry_after and not hopeless:
                deadline = max(deadline, host.not_before + patience.timeout)
        else:
            part.replace(target)
            return without_credentials(host.url)
    complaints = "".join(f"\n  {without_credentials(h.url)} {h.complaint}" for h in hosts)
    raise InputError(
        f"Could not download {target.name}:{complaints}\nRerun to resume. If the hosts cannot be "
        "reached from here, set `mirror` to a copy of the databases, or try `make demo`, "
        "which needs no network."
    )


def _attempt(url: str, part: Path, check: Check, timeout: float) -> None:
    import requests

    have = _size(part)
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    try:
        with requests.get(url, headers=headers, stream=True, timeout=timeout) as response:
            start = _first_byte(response, have)
            if start is not None:
                _receive(response, part, start)
    except requests.RequestException as error:
        raise _AttemptError(f"did not answer in full ({type(error).__name__})") from error
    if fault := check(part):
        part.unlink()
        # After a resume the older bytes may be to blame, so the host gets another chance.
        raise _AttemptError(f"sent a file that {fault}", final=start == 0)


def _first_byte(response: "requests.Response", have: int) -> int | None:
    """Say where in the file the response's body belongs; None if it holds nothing to add."""
    status = response.status_code
    if status == HTTPStatus.OK:
        if response.headers.get("Content-Type", "").startswith("text/html"):
            raise _AttemptError("sent an HTML page in place of the file", final=True)
        return 0
    if status == HTTPStatus.PARTIAL_CONTENT:
        placed = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if placed or have:
            return have if placed else None
    if status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and have:
        return None
    passing = status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in (
        HTTPStatus.REQUEST_TIMEOUT,
        HTTPStatus.TOO_MANY_REQUESTS,
    )
    wait = _seconds_to_wait(response.headers.get("Retry-After", "0"))
    raise _AttemptError(f"answered {status}", final=not passing, retry_after=wait)


def _receive(response: "requests.Response", part: Path, start: int) -> None:
    length = response.headers.get("Content-Length", "")
    total = f"{(start + int(length)) / 1e6:.0f}" if length.isdigit() else "?"
    last_line = time.monotonic()
    with part.open("ab" if start else "wb") as file:
        for chunk in response.iter_content(CHUNK_BYTES):
            file.write(chunk)
            if file.tell() > MOST_BYTES:
                file.truncate(0)
                raise _AttemptError("sent more than any file of a database holds", final=True)
            if time.monotonic() - last_line > SECONDS_BETWEEN_LINES:
                log.info("%s: %.0f of %s MB", part.stem, file.tell() / 1e6, total)
                last_line = time.monotonic()


def _seconds_to_wait(retry_after: str) -> float:
    if retry_after.strip().isdigit():
        return float(retry_after)
    try:
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    except ValueError:
        return 0


def _part_of(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f"{target.name}.part")


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
