"""The protocols' names, and what each means to a reader. Studies build them from `splits`."""

PROTOCOLS = {
    "published": "the paper's own protocol",
    "validated": "the paper's split, every choice made on training data",
    "shuffled_labels": "the paper's protocol on shuffled labels",
    "contiguous": "known subjects, folds of contiguous time",
    "unseen": "unseen subjects",
    "unseen_pooled": "unseen subjects, trained on other datasets too",
    "transfer": "trained on other datasets alone",
    "timing": "a small search, run to be timed",
    "all_epochs": "a trivial rule on every epoch",
}


def describe(protocol: str) -> str:
    return PROTOCOLS.get(protocol, protocol.replace("_", " "))
