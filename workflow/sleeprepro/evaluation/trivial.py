"""Rules that look at no signal, run on hypnograms alone."""

from collections.abc import Iterator
from dataclasses import replace

from sleeprepro.evaluation.epochs import Epochs, Fold, Outcome
from sleeprepro.evaluation.splits import every_row
from sleeprepro.trial import Trial

TRIVIAL_RULES = ("majority", "previous_stage")


def run_trivial_rule(trial: Trial, epochs: Epochs) -> Iterator[Outcome]:
    """Apply a rule to every epoch that it has an answer for."""
    rows = every_row(epochs)
    outcome = epochs.outcome(Fold("", rows, rows), epochs.y, model=None)
    table = outcome.predictions.assign(prediction=outcome.predictions[trial.method])
    yield replace(outcome, predictions=table[table["prediction"] != ""])
