"""Sharing emissions among model layers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from emisbase.models.support.arrays import Floats

Band = tuple[float, float, float]
"""A range of heights: its bottom and top in metres above the ground, and its share of the mass."""


def layer_shares(bands: Sequence[Band], layer_tops_m: Sequence[float]) -> tuple[Floats, float]:
    """Return each layer's share of the bands, by overlap, and the share that lay above the grid.

    The top layer takes what lies above the grid. A band with no depth, such as the top of a
    stack, goes to the layer that holds it; a layer includes its bottom and not its top.
    """
    edges = np.array([0.0, *layer_tops_m, np.inf])
    shares = np.zeros(len(edges) - 1)
    for bottom, top, share in bands:
        if top > bottom:
            shares += share * np.diff(np.clip(edges, bottom, top)) / (top - bottom)
        else:
            shares[np.searchsorted(edges, bottom, side="right") - 1] += share
    shares /= shares.sum()
    in_layers = shares[:-1]
    above_grid = float(shares[-1])
    in_layers[-1] += above_grid
    return in_layers, above_grid
