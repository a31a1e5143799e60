"""Short-time spectra and band powers."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, signal

from detectors.arrays import Band, Signal


def short_time_fourier(
    samples: Signal, width: int, step: int, window: str = "hann"
) -> NDArray[np.complex128]:
    """Fourier transform of each window of `width` samples, its mean removed; one row a window."""
    frames = sliding_window_view(samples, width)[::step]
    taper = signal.get_window(window, width).astype(samples.dtype)
    return np.asarray(fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * taper))


def short_time_power(
    samples: Signal, rate_hz: float, width: int, step: int, window: str = "hann"
) -> tuple[Signal, Signal]:
    """Frequencies, and the one-sided power density of each window. Their mean is Welch's."""
    spectra = short_time_fourier(samples, width, step, window)
    scale = 2 / (rate_hz * float(np.sum(signal.get_window(window, width) ** 2)))
    density = (spectra.real**2 + spectra.imag**2) * scale
    density[:, [0, -1] if width % 2 == 0 else [0]] /= 2
    return fft.rfftfreq(width, 1 / rate_hz), density


def band_power(frequencies_hz: Signal, density: Signal, band: Band) -> Signal:
    """Power in a band, along the last axis. A bin astride an edge counts by its share."""
    step_hz = frequencies_hz[1] - frequencies_hz[0]
    inside_hz = np.minimum(frequencies_hz + step_hz / 2, band[1]) - np.maximum(
        frequencies_hz - step_hz / 2, band[0]
    )
    return np.asarray(density @ np.maximum(inside_hz, 0).astype(density.dtype))
