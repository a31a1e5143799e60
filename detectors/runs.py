"""Runs of consecutive true samples, as start and stop indices (stop excluded)."""

import numpy as np

from detectors.arrays import Indices, Mask, Signal


def find_runs(mask: Mask) -> tuple[Indices, Indices]:
    """Where each run of true values starts and stops."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def merge_runs(starts: Indices, stops: Indices, gap: float) -> tuple[Indices, Indices]:
    """Join runs that overlap or lie less than `gap` apart. `starts` must be in order."""
    if starts.size == 0:
        return starts, stops
    reach = np.maximum.accumulate(stops)
    apart = starts[1:] - reach[:-1] >= gap
    return starts[np.r_[True, apart]], reach[np.r_[apart, True]]


def runs_to_mask(starts: Indices, stops: Indices, length: int) -> Mask:
    """True inside the runs, which may overlap or reach past either end."""
    steps = np.zeros(length + 1, dtype=np.int32)
    np.add.at(steps, np.clip(starts, 0, length), 1)
    np.add.at(steps, np.clip(stops, 0, length), -1)
    return np.cumsum(steps[:-1], dtype=np.int32) > 0


def keep_long_runs(mask: Mask, shortest: float) -> Mask:
    """The mask without its runs of fewer than `shortest` samples."""
    starts, stops = find_runs(mask)
    long = stops - starts >= shortest
    return runs_to_mask(starts[long], stops[long], mask.size)


def run_sums(values: Signal | Mask, starts: Indices, stops: Indices) -> Signal:
    """Sum of `values` within each run. Runs must not be empty."""
    return _reduce(np.add, values.astype(np.result_type(values, np.float32)), starts, stops)


def run_maxima(values: Signal, starts: Indices, stops: Indices) -> Signal:
    """Largest of `values` within each run."""
    return _reduce(np.maximum, values, starts, stops)


def run_peaks(values: Signal, starts: Indices, stops: Indices) -> Indices:
    """Where `values` is largest within each run."""
    peaks = [a + values[a:b].argmax() for a, b in zip(starts.tolist(), stops.tolist(), strict=True)]
    return np.array(peaks, dtype=np.intp)


def _reduce(operation: np.ufunc, values: Signal, starts: Indices, stops: Indices) -> Signal:
    edges = np.column_stack([starts, stops]).ravel()
    # One more sample lets a run end where the signal does.
    return np.asarray(operation.reduceat(np.append(values, values[-1:]), edges)[::2])
