"""Limits on input, well above any real night, so that a wrong file is refused at once."""

from pathlib import Path

from sleeprepro.errors import InputError

MOST_TEXT_BYTES = 20 * 10**6
MOST_SIGNAL_BYTES = 20 * 10**9
MOST_HOURS = 72
MOST_CHANNEL_SAMPLES = 300 * 10**6
MOST_RECORDS = 10_000


def require_duration(path: Path, seconds: float) -> None:
    if seconds > MOST_HOURS * 3600:
        raise InputError(
            f"{path} spans {seconds / 3600:,.0f} hours, and the limit is {MOST_HOURS}. "
            "Check that its times are in seconds from the start, or split it by night."
        )
