"""Progress lines for long loops. A loop that ends quickly says nothing."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

Item = TypeVar("Item")

SECONDS_BETWEEN_LINES = 30

log = logging.getLogger(__name__)


def progress(items: Collection[Item], unit: str) -> Iterator[Item]:
    """Yield the items, and log twice a minute how many are done and how long the rest will take."""
    started = last_line = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        now = time.monotonic()
        if now - last_line >= SECONDS_BETWEEN_LINES:
            left = (now - started) / done * (len(items) - done)
            log.info("%d of %d %s, about %.0f s left", done, len(items), unit, left)
            last_line = now
