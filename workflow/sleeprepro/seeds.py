"""Seeds that depend on a name, and so on neither the order of jobs nor the number of cores."""

import hashlib


def derive_seed(seed: int, *names: object) -> int:
    """Derive a 31-bit seed, which every library accepts, from a parent seed and a name."""
    text = "/".join(str(part) for part in (seed, *names))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4]) >> 1
