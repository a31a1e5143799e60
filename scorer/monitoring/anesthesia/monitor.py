"""The depth of anesthesia, from samples as they come or from a recording."""

import os
from collections.abc import Sequence

import pandas as pd

from detectors.causal import Block
from scorer.errors import InputError
from scorer.monitoring.anesthesia.model import METHODS, check_method, load_model
from scorer.monitoring.anesthesia.parts import CONDITIONING, PartsMeter
from scorer.monitoring.anesthesia.states import WAKING, WakingAlarm, state_in_words
from scorer.monitoring.feed import Feed, Source, fast_enough
from scorer.monitoring.result import MonitorResult, Session, Watch
from scorer.monitoring.stream import Monitor, Reading
from scorer.progress import Progress, silent
from scorer.recording.lead import Lead
from scorer.recording.model import Recording
from scorer.recording.montage import find_montage, no_eeg_error
from scorer.recording.scale import doubt_scale
from scorer.sleep.profile import Patient

KIND = "anesthesia"
PURPOSE = "the anesthesia index"
SHORTEST_S = 15
_STEEPEST_ROLLOFF_DB = -3.5  # the medians of the public operations are -1 to -3
_ROLLOFF_READINGS = 6
_FULL_BAND_HZ = 120  # under this rate, an amplifier's own filter cuts into 38-46 Hz


class AnesthesiaMonitor(Monitor):
    """`push(samples_uv)` returns the rows of anesthesia.csv that the samples complete.

    `model` is a file from `calibrate_anesthesia`; `method` is `extended` or `published`.
    """

    def __init__(
        self,
        rate_hz: float,
        *,
        model: str | os.PathLike[str] | None = None,
        method: str = "extended",
    ) -> None:
        super().__init__([rate_hz], CONDITIONING)
        self._method = check_method(method)
        self._model = load_model(model)
        self._meter = PartsMeter()
        self._alarm = WakingAlarm()

    def _read(self, blocks: list[Block]) -> Reading:
        parts = self._meter.measure(blocks[0])
        indices = {f"{name}_index": float(self._model.index(parts, name)) for name in METHODS}
        index = indices[f"{self._method}_index"]
        quality = parts.pop("quality")
        return {
            "index": index,
            "state": (state := state_in_words(index, parts["suppression_percent"])),
            "quality": "too little EEG" if quality == "ok" and not state else quality,
            "warning": WAKING if self._alarm.update(index) else "",
            **indices,
            **parts,
        }


def anesthesia_depth(
    recording: Source,
    *,
    channel: str | None = None,
    patient: Patient = None,
    model: str | os.PathLike[str] | None = None,
    method: str = "extended",
    follow_s: float | None = None,
    watch: Watch | None = None,
    progress: Progress = silent,
) -> MonitorResult:
    """The 0-100 depth index every 5 s, from `channel` or else a frontal EEG lead.

    `patient` is a profile, of which `channels` is used. With `follow_s`, the file is followed
    until it has not grown for that many seconds; `watch` is shown the result as it grows.
    """
    settings = {"method": check_method(method), "model": load_model(model).model_dump()}
    feed = Feed(recording, patient, follow_s)
    lead, warnings = choose_lead(feed.recording, channel)
    feed.require(SHORTEST_S, PURPOSE)
    monitor = AnesthesiaMonitor(lead.rate_hz, model=model, method=method)
    doubts = _narrow_band if model is None else lambda trend: []
    session = Session(KIND, feed, [lead], monitor, warnings, lambda: settings, doubts)
    return session.run(watch, progress)


def _narrow_band(trend: pd.DataFrame) -> list[str]:
    """The shipped model knows wake largely by 30-46 Hz, which many amplifiers filter out."""
    rolloff_db = trend["rolloff_db"].dropna()
    if len(rolloff_db) < _ROLLOFF_READINGS or rolloff_db.median() >= _STEEPEST_ROLLOFF_DB:
        return []
    return [
        "The EEG falls off above 35 Hz more steeply than in the operations that the shipped model "
        "was fitted on, probably through a low-pass filter. An awake patient may then read as "
        "anesthetised. Record up to 70 Hz, or run `somnorules anesthesia calibrate` for this "
        "amplifier."
    ]


def choose_lead(recording: Recording, label: str | None) -> tuple[Lead, list[str]]:
    """The named channel, or the EEG lead nearest the forehead, and what is doubtful about it."""
    leads = [_named(recording, label)] if label else find_montage(recording).eeg
    if not leads:
        raise InputError(f"{no_eeg_error(recording)} Or name it with --channel.")
    lead = _nearest_forehead(fast_enough(recording, leads, PURPOSE))
    doubts = [doubt for channel in lead.channels if (doubt := doubt_scale(channel))]
    for doubt in doubts:
        if doubt.impossible:
            raise InputError(f"{recording.name}: {doubt.message}")
    warnings = [doubt.message for doubt in doubts]
    if len(leads) > 1:
        warnings.append(
            f"Of {len(leads)} EEG leads, {lead.name!r} is used; --channel picks another."
        )
    if lead.region not in ("frontal", "unknown"):
        warnings.append(
            f"{lead.name!r} is {lead.region}, but the index is made for a frontal lead."
        )
    if lead.rate_hz < _FULL_BAND_HZ:
        warnings.append(
            f"{lead.name!r} is sampled at {lead.rate_hz:g} Hz. If the amplifier weakens the EEG "
            "below 46 Hz, the index reads too deep."
        )
    return lead, warnings


def _named(recording: Recording, label: str) -> Lead:
    channel = recording.channel(label)
    if channel.unit != "µV":
        raise InputError(
            f"{recording.name}: {channel.label!r} is in {channel.unit!r}, not a known voltage. "
            "Name an EEG channel, or give its role and unit in a profile (--patient)."
        )
    return Lead.as_recorded(channel)


def _nearest_forehead(leads: Sequence[Lead]) -> Lead:
    def rank(lead: Lead) -> tuple[bool, ...]:
        forehead = (lead.site or "").startswith(("Fp", "AF"))
        return not forehead, lead.region != "frontal", lead.region != "central"

    return min(leads, key=rank)
