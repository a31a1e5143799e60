"""What the EOG of a block shows, from two leads, one bipolar lead, or the one that is left."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from detectors.arrays import Mask, Signal
from detectors.events import covered, touching
from detectors.eye_movements import (
    EyeCriteria,
    detect_blinks,
    detect_rapid_eye_movements,
    detect_slow_eye_movements,
)
from detectors.filterbank import FilterBank
from detectors.sliding import PEAK_TO_PEAK_PER_RMS, row_percentile
from scorer.recording.lead import Lead
from scorer.recording.montage import Montage
from scorer.recording.quality import rms_each_second
from scorer.sleep.blocks import STEPS_PER_S, Block
from scorer.sleep.eeg_facts import EegFindings
from scorer.sleep.leads import RATE_HZ, CleanLead

_LEAST_PERCENT = 50  # of an epoch, for its eye movements to be known
_SAME_MOMENT_S = 0.2
_FAILED_SHARE = 0.5  # of a block; a lead spoiled for longer is done without


@dataclass(frozen=True, eq=False)
class EyeFindings:
    """What the EOG of a block shows. `known` marks the epochs in which it could be read."""

    known: Mask
    measures: dict[str, Signal]
    events: dict[str, pd.DataFrame] = field(default_factory=dict)


def eye_leads(montage: Montage) -> tuple[Lead, ...]:
    """Left and right, or else the best single lead, or none."""
    if montage.eog_left and montage.eog_right:
        return montage.eog_left, montage.eog_right
    return tuple(filter(None, (montage.eog_bipolar, montage.eog_left, montage.eog_right)))[:1]


def read_eyes(
    leads: Sequence[CleanLead], eeg: EegFindings, block: Block, criteria: EyeCriteria
) -> EyeFindings:
    """Eye movements outside spoiled stretches and body movements."""
    leads = [lead for lead in leads if lead.usable.mean() > _FAILED_SHARE] or leads
    if not leads:
        unknown = np.full(block.epochs, np.nan)
        return EyeFindings(unknown > 0, {"eog_uv": unknown, "slow_eye_percent": unknown})
    if len(leads) == 2:
        left, right = (FilterBank(lead.samples, RATE_HZ) for lead in leads)
    else:  # a lead between the eyes is the difference of two such halves
        left, right = (FilterBank(leads[0].samples * half, RATE_HZ) for half in (0.5, -0.5))
    usable = np.repeat(np.all([lead.usable for lead in leads], axis=0), STEPS_PER_S)
    channel = " / ".join(lead.lead.name for lead in leads)
    events = {
        kind: found[~touching(found, ~usable | eeg.moving, STEPS_PER_S)].assign(channel=channel)
        for kind, found in _eye_events(left, right, eeg.wave_uv, criteria).items()
    }
    known = block.percent(usable) >= _LEAST_PERCENT
    rms_uv = np.mean([rms_each_second(lead.samples, RATE_HZ) for lead in leads], axis=0)
    rolling = covered(events["slow_eye_movement"], STEPS_PER_S, block.steps)
    measures = {
        "eog_uv": PEAK_TO_PEAK_PER_RMS * row_percentile(block.by_epoch(rms_uv), 50),
        "slow_eye_percent": block.percent(rolling),
    }
    return EyeFindings(known, {k: np.where(known, v, np.nan) for k, v in measures.items()}, events)


def _eye_events(
    left: FilterBank, right: FilterBank, wave_uv: Signal, criteria: EyeCriteria
) -> dict[str, pd.DataFrame]:
    def of_the_eyes(events: pd.DataFrame) -> pd.DataFrame:
        """EOG leads pick up K-complexes and slow waves too, but those are larger on the scalp."""
        eeg_uv = np.nan_to_num(wave_uv[(events["peak_s"] * STEPS_PER_S).astype(int)])
        return events[events["amplitude_uv"] >= criteria.eye_over_eeg * eeg_uv]

    blinks = of_the_eyes(detect_blinks(left, right, criteria))
    rems = of_the_eyes(detect_rapid_eye_movements(left, right, criteria))
    return {
        "rem": rems[~_near(rems["peak_s"], blinks["peak_s"])],
        "slow_eye_movement": detect_slow_eye_movements(left, right, criteria),
        "blink": blinks,
    }


def without_eye_artifacts(waves: pd.DataFrame, eyes: EyeFindings) -> pd.DataFrame:
    """The EEG waves that are not a blink or an eye movement seen from the forehead."""
    if not eyes.events:
        return waves
    peaks_s = pd.concat([eyes.events[kind]["peak_s"] for kind in ("rem", "blink")]).sort_values()
    return waves[~(_near(waves["trough_s"], peaks_s) | _near(waves["crest_s"], peaks_s))]


def _near(moments_s: pd.Series, ordered_s: pd.Series) -> Mask:
    before = np.searchsorted(ordered_s, moments_s - _SAME_MOMENT_S)
    return np.asarray(before < np.searchsorted(ordered_s, moments_s + _SAME_MOMENT_S))
