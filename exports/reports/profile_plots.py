"""Drawing profiles side by side."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from emisbase.exports.atomic import finished
from emisbase.models.temporal.allocation import Weights
from emisbase.models.temporal.time_profiles import STEPS

_AXIS_LABELS = {"month": "month", "week": "day of the week", "day": "day of the year", "hour": "local hour"}


def plot_profiles(curves: Mapping[str, Mapping[str, Weights]], output: Path) -> None:
    """`curves` holds labelled weights for each role, which gets a panel."""
    figure = Figure(figsize=(8, 3.2 * len(curves)), dpi=110, layout="constrained")
    for (axes,), (role, labelled) in zip(figure.subplots(len(curves), squeeze=False), curves.items(), strict=True):
        for label, weights in labelled.items():
            axes.stairs(
                weights, np.arange(len(weights) + 1), baseline=None, linewidth=1.8, label=label.replace("$", r"\$")
            )
        if role in ("month", "week"):
            axes.set_xticks(np.arange(len(STEPS[role])) + 0.5, [step.title() for step in STEPS[role]])
        elif role == "hour":
            axes.set_xticks(range(0, 25, 3))
        axes.set(xlabel=_AXIS_LABELS[role], ylabel="weight (mean 1)", ylim=(0, None))
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    with finished(output) as unfinished:
        figure.savefig(unfinished, format="png")
