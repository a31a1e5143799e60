"""Peaks with their prominence, bases and width, as `scipy.signal.find_peaks` defines them."""

from dataclasses import dataclass

import numpy as np

from detectors.arrays import Indices, Mask, Signal


@dataclass(frozen=True)
class Peaks:
    """Each peak's sample, the lowest samples to its left and right, and its shape."""

    at: Indices
    starts: Indices
    stops: Indices
    prominence: Signal
    width: Signal
    """At half its prominence, in whole samples."""


def find_peaks(values: Signal, heights: tuple[float, float], reach: int, apart: int = 1) -> Peaks:
    """Local maxima within `heights`, at least `apart` samples from any higher one that is kept.

    A base is sought up to `reach` samples away, or up to the first higher sample.
    """
    middle = values[1:-1]
    at = (
        np.flatnonzero((middle >= heights[0]) & (middle > values[:-2]) & (middle >= values[2:])) + 1
    )
    at = at[values[at] <= heights[1]]
    at = at[_highest_nearby(at, values[at], apart)]
    left, right = (_flank(values, at, side * np.arange(reach + 1)) for side in (-1, 1))
    prominence = values[at] - np.maximum(left.min(axis=1), right.min(axis=1))
    half = (values[at] - prominence / 2)[:, None]
    width = (left <= half).argmax(axis=1) + (right <= half).argmax(axis=1) - 1.0
    return Peaks(at, at - left.argmin(axis=1), at + right.argmin(axis=1), prominence, width)


def _flank(values: Signal, at: Indices, steps: Indices) -> Signal:
    """The samples going away from each peak; infinite from the first that is higher than it."""
    flank = values[np.clip(at[:, None] + steps, 0, values.size - 1)]
    return np.where(np.logical_or.accumulate(flank > values[at, None], axis=1), np.inf, flank)


def _highest_nearby(at: Indices, heights: Signal, apart: int) -> Mask:
    kept = np.ones(at.size, dtype=bool)
    firsts, lasts = np.searchsorted(at, at - apart, "right"), np.searchsorted(at, at + apart)
    for peak in np.argsort(-heights, kind="stable").tolist():
        if kept[peak]:
            kept[firsts[peak] : lasts[peak]] = False
            kept[peak] = True
    return kept
