"""Zero-phase FIR filters and resampling."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import signal

from detectors.arrays import Signal

_HAMMING_LENGTH = 3.3  # filter length in units of 1 / transition width


@lru_cache(maxsize=128)
def lowpass_taps(rate_hz: float, cutoff_hz: float, transition_hz: float) -> Signal:
    """Hamming-window low-pass of odd length, at half amplitude at `cutoff_hz`."""
    length = int(_HAMMING_LENGTH * rate_hz / transition_hz) | 1
    return np.asarray(signal.firwin(max(length, 3), cutoff_hz, fs=rate_hz))


def bandpass_taps(
    rate_hz: float, low_hz: float | None, high_hz: float | None, transition_hz: float | None = None
) -> Signal:
    """Taps that pass `low_hz` to `high_hz` whole, with the transitions outside that band.

    An edge of None, or one too near the Nyquist frequency to filter, is left open.
    """
    taps: Signal = np.ones(1)
    if high_hz is not None:
        width = transition_hz or max(high_hz / 4, min(high_hz / 2, 2.0))
        if high_hz + width / 2 < rate_hz / 2:
            taps = lowpass_taps(rate_hz, high_hz + width / 2, width)
    if low_hz:
        width = min(transition_hz or max(low_hz / 4, 2.0), low_hz)
        below = lowpass_taps(rate_hz, low_hz - width / 2, width)
        length = max(taps.size, below.size)
        taps = np.pad(taps, (length - taps.size) // 2) - np.pad(below, (length - below.size) // 2)
    return taps


def bandpass(
    samples: Signal,
    rate_hz: float,
    low_hz: float | None,
    high_hz: float | None,
    transition_hz: float | None = None,
) -> Signal:
    """Filter a one-dimensional signal without delay, keeping its floating-point type."""
    taps = bandpass_taps(rate_hz, low_hz, high_hz, transition_hz).astype(samples.dtype)
    if taps.size == 1 or samples.size == 0:
        return samples.copy()
    padded = np.pad(samples, taps.size // 2, mode="reflect")
    return np.asarray(signal.oaconvolve(padded, taps, mode="valid"))


def rate_ratio(rate_hz: float, new_rate_hz: float) -> Fraction:
    """New samples for each old one, as a fraction small enough for a polyphase filter."""
    return Fraction(new_rate_hz / rate_hz).limit_denominator(10_000)


def resample(samples: Signal, rate_hz: float, new_rate_hz: float) -> Signal:
    """Change the rate of a one-dimensional signal, without aliasing or delay."""
    ratio = rate_ratio(rate_hz, new_rate_hz)
    if ratio == 1 or samples.size == 0:
        return samples
    # The phases of the filter differ slightly in gain, which would turn an offset into a tone.
    offset = samples.mean()
    changed = signal.resample_poly(
        samples - offset, ratio.numerator, ratio.denominator, padtype="edge"
    )
    return np.asarray(changed + offset, dtype=samples.dtype)
