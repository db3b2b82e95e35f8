"""Check a paper against itself, from its printed tables and claims. No recording is needed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from sleeprepro.evaluation.metrics import is_test_metric, score
from sleeprepro.evaluation.verdicts import points
from sleeprepro.report.claims import Claim, expand_claims
from sleeprepro.report.exhibits import Table

# Papers round, and sometimes cut, to two decimals.
ROUNDING_POINTS = 0.02
KAPPA_ROUNDING_POINTS = 1
MEANS_ROUNDING_POINTS = 0.1

Printed = Mapping[str, Any]


@dataclass(frozen=True)
class Check:
    """One number as printed, and as it follows from elsewhere in the paper."""

    source: str
    quantity: str
    printed: str
    against: str
    recomputed: str
    agrees: bool
    note: str = ""


def consistency_table(papers: Mapping[str, tuple[list[Any], Printed]]) -> Table:
    """List the disagreements, given each paper's claim blocks and printed tables."""
    checks = [
        {"study": name, **vars(check)}
        for name, (blocks, printed) in papers.items()
        for check in check_paper(list(expand_claims(blocks)), printed)
    ]
    table = pd.DataFrame(checks, columns=["study", *Check.__annotations__])
    differing = table[~table["agrees"].astype(bool)].drop(columns="agrees")
    differing = differing.drop_duplicates(["study", "quantity", "printed", "recomputed"])
    caption = (
        f"Of {len(table)} checks of the papers' printed numbers against each other, these "
        f"{len(differing)} differ by more than rounding. They use no recording. Means over classes "
        "are unweighted and kappa is Cohen's; a paper may have defined them otherwise."
    )
    return Table("consistency", "Where a paper disagrees with itself", caption, False, differing)


def check_paper(claims: list[Claim], printed: Printed) -> Iterator[Check]:
    yield from _restatements([*claims, *expand_claims(printed.get("restated", ()))])
    yield from _matrices_against_claims(claims, printed)
    yield from _matrices_against_counts(printed)
    yield from _counts(printed)
    yield from _relations(claims, printed)
    for item in printed.get("sums", ()):
        yield _numbers(
            item["source"], item["what"], item["printed"], "its terms", sum(item["terms"])
        )


def _restatements(claims: list[Claim]) -> Iterator[Check]:
    for one, other in combinations(claims, 2):
        if one.subject == other.subject:
            yield _numbers(
                other.source, _quantity(one), other.claimed, one.source, one.claimed, one.metric
            )


def _matrices_against_claims(claims: list[Claim], printed: Printed) -> Iterator[Check]:
    matrices = list(printed.get("matrices", ()))
    if total := printed.get("pooled_matrices"):
        parts = [matrix["rows"] for matrix in matrices if matrix["method"] == total["method"]]
        matrices.append(total | {"rows": np.sum(parts, axis=0)})
    for matrix in matrices:
        labels, counts = matrix.get("labels", printed["labels"]), np.array(matrix["rows"], float)
        of_method = [
            claim
            for claim in claims
            if (claim.method, claim.classes) == (matrix["method"], len(labels))
            and is_test_metric(claim.metric)
        ]
        for claim in (c for c in of_method if c.group == matrix.get("group", "")):
            value = float(score(claim.metric, counts, labels))
            others = [
                other.group
                for other in of_method
                if other.metric == claim.metric
                and other.group not in (claim.group, "")
                and abs(other.claimed - value) <= ROUNDING_POINTS
            ]
            check = _numbers(
                claim.source, _quantity(claim), claim.claimed, matrix["source"], value, claim.metric
            )
            note = f"{matrix['source']} gives the figure printed for {others[0]}" if others else ""
            yield replace(check, note=note)


def _matrices_against_counts(printed: Printed) -> Iterator[Check]:
    """A matrix's rows are the scorer's stages, so they must add up to the table of counts."""
    for matrix in (m for m in printed.get("matrices", ()) if "group" in m):
        counts, group = printed["counts"], matrix["group"]
        listed = np.sum(
            [row["epochs"] for row in counts["rows"].values() if row["group"] == group], axis=0
        )
        sums = np.sum(matrix["rows"], axis=1)
        yield _numbers(
            counts["source"], f"epochs of {group}", listed.sum(), matrix["source"], sums.sum()
        )
        one, other = (" / ".join(map(str, values)) for values in (listed, sums))
        quantity = f"epochs of {group} by stage ({' / '.join(printed['labels'])})"
        yield Check(counts["source"], quantity, one, matrix["source"], other, one == other)


def _counts(printed: Printed) -> Iterator[Check]:
    counts = printed.get("counts", {"rows": {}})
    for name, row in counts["rows"].items():
        source, total = counts["source"], sum(row["epochs"])
        if "total" in row:
            yield _numbers("the text", f"epochs of {name}", row["total"], source, total)
        for label, epochs, share in zip(
            printed["labels"], row["epochs"], row.get("shares", ()), strict=False
        ):
            yield _numbers(
                source, f"share of {label} in {name}", share, "its counts", 100 * epochs / total
            )


def _relations(claims: list[Claim], printed: Printed) -> Iterator[Check]:
    for relation in printed.get("relations", ()):
        parts = relation["parts"]
        for first in (claim for claim in claims if claim.metric == parts[0]):
            of_group = {
                claim.metric: claim.claimed for claim in claims if claim.group == first.group
            }
            value = sum(of_group[part] for part in parts)
            quantity = f"{' + '.join(parts)} of {first.group}"
            if "total" in relation:
                against, bound = "the whole", relation["total"]
                agrees = abs(value - bound) <= MEANS_ROUNDING_POINTS
            else:
                against, bound = (
                    f"its upper bound, {relation['at_most']}",
                    of_group[relation["at_most"]],
                )
                agrees = value <= bound
            yield Check(first.source, quantity, f"{value:.2f}", against, f"{bound:g}", agrees)


def _numbers(
    source: str, quantity: str, printed: float, against: str, value: float, metric: str = ""
) -> Check:
    allowed = KAPPA_ROUNDING_POINTS if metric.startswith("kappa") else ROUNDING_POINTS
    agrees = bool(abs(points(value - printed, metric)) <= allowed)
    return Check(source, quantity, f"{printed:g}", against, f"{round(value, 2):g}", agrees)


def _quantity(claim: Claim) -> str:
    group = f", {claim.group}" if claim.group else ""
    return f"{claim.metric} of {claim.method}, {claim.classes} classes{group}"
