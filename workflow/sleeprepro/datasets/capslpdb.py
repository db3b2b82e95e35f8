"""The CAP Sleep Database: the 51 healthy, insomnia, SDB and RBD nights of the disorders paper."""

from collections.abc import Collection
from pathlib import Path

from sleeprepro.datasets.alignment import with_signals
from sleeprepro.datasets.entry import PHYSIONET_CITATION, Database, Entry
from sleeprepro.io.hypnograms import read_hypnogram
from sleeprepro.recording import Recording

# The digest of its SHA256SUMS.txt is not known to us, so it is recorded and not pinned.
DATABASE = Database(
    title="CAP Sleep Database",
    folder="capslpdb/1.0.0",
    citation=f"Terzano et al. 2001, doi:10.13026/C2VC79; {PHYSIONET_CITATION}",
    megabytes={".edf": 362},
)
GROUPS = {"healthy": ("n", 16), "insomnia": ("ins", 9), "sdb": ("sdb", 4), "rbd": ("rbd", 22)}
# rbd11.edf is a copy of rbd10.edf, so the two must never lie on different sides of a split.
SAME_PERSON = {"rbd11": "rbd10"}
LACKS = {"n16": {"ecg": "it has no ECG channel"}}


def entries(data: Path) -> list[Entry]:
    root, listed = data / DATABASE.folder, []
    for group, (prefix, count) in GROUPS.items():
        for record in (f"{prefix}{number}" for number in range(1, count + 1)):
            sources = {"hypnogram": root / f"{record}.txt", "ecg": root / f"{record}.edf"}
            lacks = LACKS.get(record, {})
            had = {name: (path,) for name, path in sources.items() if name not in lacks}
            listed.append(Entry(record, SAME_PERSON.get(record, record), group, had, lacks=lacks))
    return listed


def load(entry: Entry, signals: Collection[str]) -> Recording:
    return with_signals(entry, read_hypnogram(entry.path("hypnogram")), signals)
