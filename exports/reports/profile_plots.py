"""Drawing time profiles side by side, as PNG."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from emisbase.exports.atomic import finished
from emisbase.models.temporal.allocation import Weights
from emisbase.models.temporal.time_profiles import STEPS

_AXIS_LABELS = {"month": "month", "week": "day of the week", "day": "day of the year", "hour": "local hour"}


def plot_profiles(curves: Mapping[str, Mapping[str, Weights]], output: Path) -> None:
    """Draw a panel for each role (month, week, day or hour). `curves` holds weights by role and then by label."""
    figure = Figure(figsize=(8, 3.2 * len(curves)), dpi=110, layout="constrained")
    panels = figure.subplots(len(curves), squeeze=False)[:, 0]
    for axes, role in zip(panels, curves, strict=True):
        _draw_panel(axes, role, curves[role])
    with finished(output) as unfinished:
        figure.savefig(unfinished, format="png")


def _draw_panel(axes: Axes, role: str, curves: Mapping[str, Weights]) -> None:
    for label, weights in curves.items():
        edges = np.arange(len(weights) + 1)
        plain_label = label.replace("$", r"\$")  # matplotlib reads text between dollar signs as a formula
        axes.stairs(weights, edges, baseline=None, linewidth=1.8, label=plain_label)
    if role in ("month", "week"):
        middles = np.arange(len(STEPS[role])) + 0.5
        axes.set_xticks(middles, [step.title() for step in STEPS[role]])
    elif role == "hour":
        axes.set_xticks(range(0, 25, 3))
    axes.set(xlabel=_AXIS_LABELS[role], ylabel="weight (mean 1)", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
