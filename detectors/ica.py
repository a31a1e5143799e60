"""Removal of eye, heart and muscle artifacts from the EEG by independent component analysis.

A sleep montage has few leads, so a component is seldom pure, and EOG leads pick up frontal slow
waves. Each kind of artifact therefore has a safeguard, and in doubt nothing is removed:

- a heart component goes only if it is all but identical to the ECG;
- an eye component goes only if a trial leaves every lead's slow waves and spindles as they were;
- a muscle component goes only above the spindle band.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from detectors.arrays import Band, Signal
from detectors.filters import bandpass
from detectors.spectra import band_power, short_time_power

_FEWEST_EEG_LEADS = 2
_FEWEST_LEADS = 4  # EOG and ECG included
_SHORTEST_S = 60
_FIT_SAMPLES = 30_000
_JUDGED_S = 1800
_WINDOW_S = 2.0

_KINDS = ("heart", "eye", "muscle")
_LIKE_EOG = 0.7  # correlation of a component with the lead that names it
_LIKE_ECG = 0.95
_EYE_DOMINANCE = 2.0  # an eye movement is this much larger in the EOG than in the median EEG lead
_QRS_KURTOSIS = 5.0  # a Gaussian signal has 3
_MUSCLE_FROM_HZ = 20.0
_MUSCLE_HZ = (30.0, 45.0)
_BRAIN_HZ = (5.0, 20.0)
_WORTHWHILE_SHARE = 0.02  # of some lead's power, in some band
_SLEEP_BANDS: dict[str, Band] = {
    "slow waves": (0.5, 2.0),
    "slow spindles": (5.0, 10.5),
    "spindles": (10.5, 16.0),
}
_RICHEST_SHARE = 0.1  # of the windows: those where a sleep pattern is, if it is anywhere
_ALLOWED_CHANGE = 0.03  # of a sleep pattern's amplitude


@dataclass(frozen=True)
class ArtifactRemoval:
    """A fitted cleaning of the EEG. Its matrices are EEG leads by inputs (EEG, EOG, ECG)."""

    rate_hz: float
    eye_and_heart: Signal
    """Gives these artifacts as they are in each lead."""
    muscle: Signal
    removed: tuple[str, ...]
    """`eye`, `heart` or `muscle`, for each component that goes."""
    notes: tuple[str, ...]
    """What was removed, or why it was not, in sentences."""

    def apply(self, eeg: Signal, eog: Signal | None = None, ecg: Signal | None = None) -> Signal:
        """The cleaned EEG. A fault in one input spreads to all leads, so pass only sound ones."""
        if not self.removed:
            return eeg
        inputs = _stacked(eeg, eog, ecg)
        cleaned = eeg - self.eye_and_heart.astype(eeg.dtype) @ inputs
        if "muscle" in self.removed:
            for lead, muscle in zip(cleaned, self.muscle.astype(eeg.dtype) @ inputs, strict=True):
                lead -= bandpass(muscle, self.rate_hz, _MUSCLE_FROM_HZ, None, transition_hz=3.0)
        return cleaned


@dataclass(frozen=True)
class _Component:
    course: Signal
    weights: Signal
    """The course from the inputs."""
    pattern: Signal
    """Its size in each input."""


def fit_artifact_removal(
    eeg: Signal, rate_hz: float, eog: Signal | None = None, ecg: Signal | None = None
) -> ArtifactRemoval:
    """Find what can be taken out of `eeg` (leads by samples, µV). Equal input, equal result.

    `eog` is the left and right eye as two rows, or one bipolar lead; `ecg` is one lead. All are
    band-passed alike, and may be unbroken stretches of some seconds each, joined end to end.
    """
    inputs = _stacked(eeg, eog, ecg).astype(np.float64)
    leads = len(eeg)
    eyes = range(leads, leads + (0 if eog is None else len(np.atleast_2d(eog))))
    empty = np.zeros((leads, len(inputs)))
    if obstacle := _obstacle(inputs, leads, rate_hz):
        return ArtifactRemoval(rate_hz, empty, empty, (), (f"No ICA: {obstacle}.",))
    inputs = _thinned(inputs, rate_hz)
    inputs -= inputs.mean(axis=1, keepdims=True)
    matrices = dict.fromkeys(_KINDS, empty)
    removed, notes = [], []
    for kind, component in _artifacts(inputs, leads, eyes, rate_hz):
        trial = matrices[kind] + np.outer(component.pattern[:leads], component.weights)
        named = f"{'an' if kind == 'eye' else 'a'} {kind} component"
        if kind == "eye":
            before = inputs[:leads] - matrices["heart"] @ inputs
            if harm := _harm(before, trial @ inputs, rate_hz):
                notes.append(f"ICA left {named} in the EEG: removing it would {harm}.")
                continue
        matrices[kind] = trial
        removed.append(kind)
        size_uv = np.abs(component.pattern[:leads]).max()
        band = f", above {_MUSCLE_FROM_HZ:g} Hz" if kind == "muscle" else ""
        notes.append(f"ICA removed {named} of up to {size_uv:.1f} µV RMS from the EEG{band}.")
    return ArtifactRemoval(
        rate_hz,
        eye_and_heart=matrices["eye"] + matrices["heart"],
        muscle=matrices["muscle"],
        removed=tuple(removed),
        notes=tuple(dict.fromkeys(notes)) or ("ICA found no artifact component to remove.",),
    )


def _stacked(eeg: Signal, eog: Signal | None, ecg: Signal | None) -> Signal:
    return np.vstack([rows for rows in (eeg, eog, ecg) if rows is not None])


def _obstacle(inputs: Signal, leads: int, rate_hz: float) -> str | None:
    if leads < _FEWEST_EEG_LEADS or len(inputs) < _FEWEST_LEADS:
        return f"it needs {_FEWEST_LEADS} good leads, {_FEWEST_EEG_LEADS} of them EEG"
    if inputs.shape[1] < _SHORTEST_S * rate_hz:
        return f"it needs {_SHORTEST_S} s in which all leads are good"
    if not np.isfinite(inputs).all() or not np.ptp(inputs, axis=1).all():
        return "a lead is flat or has gaps"
    return None


def _thinned(inputs: Signal, rate_hz: float) -> Signal:
    """Evenly spaced windows, few enough to bound the work."""
    width = round(_WINDOW_S * rate_hz)
    count = inputs.shape[1] // width
    windows = inputs[:, : count * width].reshape(len(inputs), count, width)
    chosen = np.linspace(0, count - 1, min(count, int(_JUDGED_S / _WINDOW_S))).round().astype(int)
    return windows[:, chosen].reshape(len(inputs), -1)


def _components(inputs: Signal) -> list[_Component]:
    """Independent components of unit variance."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    sample = inputs[:, :: -(-inputs.shape[1] // _FIT_SAMPLES)]
    sizes = inputs.std(axis=1)
    variances, axes = np.linalg.eigh(np.cov(sample / sizes[:, None]))
    # Leads derived from the same electrodes are not all independent.
    real = variances > 1e-6 * variances.max()
    whitening = (axes[:, real] / np.sqrt(variances[real])).T / sizes
    ica = FastICA(whiten=False, w_init=np.eye(real.sum()), max_iter=50, tol=1e-4)
    with warnings.catch_warnings():
        # Near-Gaussian brain components never settle. The artifacts do, within a few steps.
        warnings.simplefilter("ignore", ConvergenceWarning)
        unmixing = ica.fit((whitening @ sample).T).components_ @ whitening
    patterns = np.linalg.pinv(unmixing * sizes).T * sizes
    return [_Component(*parts) for parts in zip(unmixing @ inputs, unmixing, patterns, strict=True)]


def _artifacts(
    inputs: Signal, leads: int, eyes: range, rate_hz: float
) -> list[tuple[str, _Component]]:
    """The components that are artifacts and large enough to matter, in the order of `_KINDS`."""
    recorded = _band_powers(inputs[:leads], rate_hz)
    found = [
        (kind, component)
        for component in _components(inputs)
        if (kind := _artifact_kind(component, inputs, leads, eyes, rate_hz))
        and _matters(component, recorded, rate_hz)
    ]
    return sorted(found, key=lambda artifact: _KINDS.index(artifact[0]))


def _artifact_kind(
    component: _Component, inputs: Signal, leads: int, eyes: range, rate_hz: float
) -> str | None:
    if eyes.stop < len(inputs) and _is_heart(component.course, inputs[-1]):
        return "heart"
    if eyes and _is_eye(component, inputs, leads, eyes):
        return "eye"
    return "muscle" if _is_muscle(component.course, rate_hz) else None


def _likeness(course: Signal, lead: Signal) -> float:
    return float(abs(course @ lead) / (np.linalg.norm(course) * np.linalg.norm(lead)))


def _is_heart(course: Signal, ecg: Signal) -> bool:
    kurtosis = np.mean(np.square(course**2)) / np.mean(course**2) ** 2
    return _likeness(course, ecg) > _LIKE_ECG and bool(kurtosis > _QRS_KURTOSIS)


def _is_eye(component: _Component, inputs: Signal, leads: int, eyes: range) -> bool:
    """Eye movements drive the two EOG leads apart; the brain moves them together."""
    sizes = component.pattern[eyes]
    if len(eyes) == 2 and sizes[0] * sizes[1] >= 0:
        return False
    gaze = inputs[eyes[0]] - inputs[eyes[1]] if len(eyes) == 2 else inputs[eyes[0]]
    in_eeg = np.median(np.abs(component.pattern[:leads]))
    dominant = bool(np.abs(sizes).max() > _EYE_DOMINANCE * in_eeg)
    return dominant and _likeness(component.course, gaze) > _LIKE_EOG


def _is_muscle(course: Signal, rate_hz: float) -> bool:
    """The brain's spectrum falls with frequency, even with a sedative's beta; muscle's rises."""
    frequencies_hz, density = _window_spectra(course, rate_hz)
    fast, slow = (band_power(frequencies_hz, density, b).sum() for b in (_MUSCLE_HZ, _BRAIN_HZ))
    return bool(fast > slow)


def _window_spectra(samples: Signal, rate_hz: float) -> tuple[Signal, Signal]:
    width = round(_WINDOW_S * rate_hz)
    return short_time_power(samples.astype(np.float32), rate_hz, width, width)


def _band_powers(rows: Signal, rate_hz: float) -> Signal:
    """Power by band, lead and window: the sleep bands, then the muscle band."""
    spectra = [_window_spectra(row, rate_hz) for row in rows]
    bands = (*_SLEEP_BANDS.values(), _MUSCLE_HZ)
    return np.array([[band_power(*spectrum, band) for spectrum in spectra] for band in bands])


def _matters(component: _Component, recorded: Signal, rate_hz: float) -> bool:
    own = _band_powers(component.course[None], rate_hz).mean(axis=2)
    in_leads = own * component.pattern[: recorded.shape[1]] ** 2
    return bool(np.any(in_leads > _WORTHWHILE_SHARE * recorded.mean(axis=2)))


def _harm(eeg: Signal, artifact: Signal, rate_hz: float) -> str | None:
    """What taking `artifact` out does to the sleep patterns, if it is too much."""
    before, after, taken = (_band_powers(x, rate_hz) for x in (eeg, eeg - artifact, artifact))
    for band, pattern in enumerate(_SLEEP_BANDS):
        richness = np.median(after[band], axis=0)
        rich = richness >= np.quantile(richness, 1 - _RICHEST_SHARE)
        # What goes from quiet windows too, as nystagmus does, is no part of a sleep pattern.
        steady = np.quantile(taken[band], 0.25, axis=1, keepdims=True)
        ratios = (after[band][:, rich] + steady) / np.maximum(before[band][:, rich], 1e-12)
        change = np.abs(np.sqrt(np.median(ratios, axis=1)) - 1).max()
        if change > _ALLOWED_CHANGE:
            return f"change {pattern} by {change * 100:.0f} %"
    return None
