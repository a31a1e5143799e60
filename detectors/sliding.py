"""Statistics over centred sliding windows and over consecutive windows."""

import numpy as np
from scipy import ndimage

from detectors.arrays import Signal


def moving_mean(samples: Signal, width: int) -> Signal:
    """Mean of the `width` samples around each sample, by a running sum."""
    return np.asarray(ndimage.uniform_filter1d(samples, max(width, 1), mode="reflect"))


def moving_rms(samples: Signal, width: int) -> Signal:
    """Root mean square of the `width` samples around each sample."""
    return np.asarray(np.sqrt(np.maximum(moving_mean(samples * samples, width), 0)))


def moving_percentile(samples: Signal, width: int, percent: float) -> Signal:
    """A percentile of the `width` samples around each sample."""
    width = max(min(width, samples.size), 1)
    return np.asarray(ndimage.percentile_filter(samples, percent, size=width, mode="reflect"))


def consecutive(samples: Signal, width: int) -> Signal:
    """The signal as rows of `width` samples; an incomplete last row is left out."""
    rows = samples.size // width
    return samples[: rows * width].reshape(rows, width)
