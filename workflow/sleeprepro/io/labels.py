"""The ways that people and programs spell a sleep stage."""

import re

from sleeprepro.stages import Stage

_SPELLINGS = {
    Stage.WAKE: "w wake awake wk wakefulness s0",
    Stage.S1: "s1 n1 nrem1 stage1",
    Stage.S2: "s2 n2 nrem2 stage2",
    Stage.S3: "s3 n3 nrem3 stage3 deep sws",
    Stage.S4: "s4 n4 nrem4 stage4",
    Stage.REM: "r rem",
    Stage.LIGHT: "light",
    Stage.NREM: "nrem nonrem",
    Stage.SLEEP: "sleep asleep",
    Stage.MOVEMENT: "m mt movement movementtime",
    Stage.UNSCORED: "? u uns unscored unknown artifact artefact art na n/a",
}
_STAGE_OF = {word: stage for stage, words in _SPELLINGS.items() for word in words.split()}

DIGIT_CODES: dict[str, dict[int, Stage]] = {
    "ucddb": {
        0: Stage.WAKE,
        1: Stage.REM,
        2: Stage.S1,
        3: Stage.S2,
        4: Stage.S3,
        5: Stage.S4,
        # Artifact, indeterminate, and a code that the database does not document.
        **dict.fromkeys((6, 7, 8), Stage.UNSCORED),
    },
    "isruc": {0: Stage.WAKE, 1: Stage.S1, 2: Stage.S2, 3: Stage.S3, 5: Stage.REM},
}


def stage_of_label(label: str) -> Stage | None:
    """Recognise a stage's name, such as `N2`, `Sleep stage R` or `SLEEP-S0`; never a bare digit."""
    word = re.sub(r"[\s_-]", "", label).casefold()
    bare = word.removeprefix("sleep")
    forms = (word, bare, bare.removeprefix("stage"), word.removesuffix("sleep"))
    return next((_STAGE_OF[form] for form in forms if form in _STAGE_OF), None)


def digit_codes(codes: str) -> dict[int, Stage] | None:
    """Read a coding's name, or pairs such as `0=W 1=N1 4=REM`; None if it is neither."""
    if named := DIGIT_CODES.get(codes.strip().casefold()):
        return named
    pair = r"(-?\d+)\s*[=:]\s*([^\s,;|]+)"
    stages = {int(digit): stage_of_label(name) for digit, name in re.findall(pair, codes)}
    if not stages or None in stages.values() or re.sub(pair, "", codes).strip(" ,;|"):
        return None
    return {digit: stage for digit, stage in stages.items() if stage}
