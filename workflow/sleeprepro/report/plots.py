"""Drawings that several figures share."""

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sleeprepro.recording import Floats, Integers, Labels
from sleeprepro.report.style import BLUE, panels
from sleeprepro.stages import EPOCH_SECONDS


def confusion_grid(
    matrices: Mapping[str, tuple[Sequence[str], Floats]], columns: int = 2
) -> Figure:
    """Draw titled confusion matrices: counts in the cells, shaded by their share of the row."""
    columns = min(columns, len(matrices))
    rows = ceil(len(matrices) / columns)
    figure, grid = panels(rows, columns, 2.3 * rows + 0.2)
    for axes, (title, (labels, counts)) in zip(grid, matrices.items(), strict=False):
        share = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        axes.pcolormesh(share, cmap="Blues", vmin=0, vmax=1, edgecolors="white")
        for (row, column), count in np.ndenumerate(counts):
            colour = "white" if share[row, column] > 0.55 else "black"
            axes.text(
                column + 0.5,
                row + 0.5,
                f"{count:,.0f}",
                ha="center",
                va="center",
                color=colour,
                size=8,
                in_layout=False,
            )
        middles = np.arange(len(labels)) + 0.5
        axes.set(title=title, xlabel="Predicted", ylabel="Scored", ylim=(len(labels), 0))
        axes.set_xticks(middles, labels, size=8)
        axes.set_yticks(middles, labels, size=8)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    for axes in grid[len(matrices) :]:
        axes.remove()
    return figure


def draw_hypnogram(
    axes: Axes, epochs: Integers, stages: Labels, classes: Sequence[str], colour: str = BLUE
) -> None:
    """Draw stages against hours, with wake on top and REM below it; gaps stay blank."""
    order = sorted(classes, key=lambda name: (name != "W", name != "REM"))
    depth = np.full(epochs.max() + 2, np.nan)
    depth[epochs] = [order.index(stage) if stage in order else np.nan for stage in stages]
    hours = np.repeat(np.arange(len(depth) + 1), 2)[1:-1] * EPOCH_SECONDS / 3600
    axes.plot(hours, np.repeat(depth, 2), color=colour, linewidth=1)
    axes.set_yticks(range(len(order)), order)
    axes.set_ylim(len(order) - 0.6, -0.4)


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Name the rows of a dot plot, from the top down, and shade every other one."""
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    for row in range(0, len(labels), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#F4F4F4", linewidth=0, zorder=0)
