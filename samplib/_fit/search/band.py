"""Bands of frequencies, as (low, high) in cycles per sample. None stands for all."""

import numpy as np

Band = tuple[float, float] | None

_ON_THE_EDGE = 1e-12  # A mode that is held at an edge must not fall out by rounding.


def in_band(theta: np.ndarray, band: Band) -> np.ndarray:
    """Which frequencies θ, in radians, lie in `band`."""
    if band is None:
        return np.ones(np.shape(theta), bool)
    above_low = (theta / (2 * np.pi) - band[0] + _ON_THE_EDGE) % 1
    return above_low <= band[1] - band[0] + 2 * _ON_THE_EDGE


def confined(theta: np.ndarray, band: Band) -> np.ndarray | None:
    """Limits for `refine` that keep the modes of the band inside, and the others where they are."""
    if band is None:
        return None
    turns = np.round(theta / (2 * np.pi) - np.mean(band))
    return np.where(in_band(theta, band), 2 * np.pi * (turns + np.array(band)[:, None]), theta)
