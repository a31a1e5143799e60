"""Tables of events: `onset_s`, `duration_s`, then each kind's measures, named with their units."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from detectors.arrays import Indices, Mask, Signal
from detectors.runs import runs_to_mask

_MOMENTS = ("onset_s", "end_s", "peak_s", "trough_s", "mid_crossing_s", "crest_s")


def event_table(
    starts: Indices, stops: Indices, rate_hz: float, **measures: Signal | Indices
) -> pd.DataFrame:
    """Events from their first samples and the samples after their last."""
    spans = {
        "onset_s": starts / rate_hz,
        "duration_s": (stops - starts) / rate_hz,
        "end_s": stops / rate_hz,
    }
    return pd.DataFrame({**spans, **measures}, dtype=float)


def on_clock(events: pd.DataFrame, speed: float = 1.0, start_s: float = 0.0) -> pd.DataFrame:
    """Events found in a piece that starts at `start_s`, played at `speed`, in the true time."""
    names = [str(name) for name in events.columns]
    factors = [_time_factor(name, speed) for name in names]
    shifts = [start_s * (name in _MOMENTS) for name in names]
    return pd.DataFrame(events.to_numpy() * factors + shifts, columns=names)


def _time_factor(name: str, speed: float) -> float:
    if name.endswith(("_hz", "_per_s")):
        return 1 / speed
    return speed if name.endswith("_s") else 1.0


def spans(events: pd.DataFrame, rate_hz: float) -> tuple[Indices, Indices]:
    """Start and stop of each event on a grid of `rate_hz`, covering every step it touches."""
    starts = np.floor(events["onset_s"].to_numpy() * rate_hz + 1e-6).astype(np.intp)
    stops = np.ceil(events["end_s"].to_numpy() * rate_hz - 1e-6).astype(np.intp)
    return starts, np.maximum(stops, starts + 1)


def covered(events: pd.DataFrame, rate_hz: float, length: int) -> Mask:
    """True at the steps of a grid that some event touches."""
    return runs_to_mask(*spans(events, rate_hz), length)


def touching(events: pd.DataFrame, mask: Mask, rate_hz: float) -> Mask:
    """Which events touch a true step of `mask`."""
    starts, stops = spans(events, rate_hz)
    before = np.r_[0, np.cumsum(mask)]
    return np.asarray(before[np.clip(stops, 0, mask.size)] > before[np.clip(starts, 0, mask.size)])


def merge_leads(by_lead: Mapping[str, pd.DataFrame], strength: str) -> pd.DataFrame:
    """One event for those that overlap on several leads.

    It has the measures of the lead where `strength` is greatest, named in `channel`, and the
    number of leads that showed it in `leads`.
    """
    events = pd.concat(by_lead.values(), ignore_index=True)
    channel = np.repeat(list(by_lead), [len(found) for found in by_lead.values()])
    events = events.assign(channel=channel).sort_values("onset_s", kind="stable")
    group = (events["onset_s"] >= events["end_s"].cummax().shift(fill_value=-np.inf)).cumsum()
    events["leads"] = events["channel"].groupby(group).transform("nunique")
    return events.loc[events[strength].groupby(group).idxmax()].reset_index(drop=True)
