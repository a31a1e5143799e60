"""Compare the index with BIS, and calibrate it on a user's own cases."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scorer.errors import InputError
from scorer.monitoring.anesthesia.cases import MeasuredCase, find_cases, measure_cases
from scorer.monitoring.anesthesia.figures import STATES_BIS, agreement, fisher_j, waking_warnings
from scorer.monitoring.anesthesia.fitting import fit_model
from scorer.monitoring.anesthesia.model import METHODS, Model, load_model
from scorer.monitoring.defaults import BIS_LAG_S
from scorer.output import check_result_folder, replace_file, result_folder, write_csv, write_json
from scorer.progress import Progress, silent
from scorer.validation.bootstrap import bootstrap_interval
from scorer.version import __version__

FORMAT_VERSION = 1
SEPARATED = (*(f"{m}_index" for m in METHODS), "approximate_entropy", "conditional_entropy")
_AVERAGED = ("r", "rmse", "largest_error", "coverage")
_FILES = ("validation.json", "validation.csv", "report.html")
_FEW_PATIENTS = 5

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class AnesthesiaValidation:
    """What `validate_anesthesia` and `calibrate_anesthesia` return."""

    cases: Sequence[MeasuredCase] = field(repr=False)
    trends: Sequence[pd.DataFrame] = field(repr=False)
    """For each case, its parts with `extended_index` and `published_index`."""
    held_out: bool
    """Whether each patient's index comes from a fit to the other patients."""
    lag_s: float
    warnings: tuple[str, ...]
    fitted: Model | None = field(default=None, repr=False)
    """From a calibration: the model of all the cases."""

    def pairs(self, lag_s: float = 0) -> list[pd.DataFrame]:
        """For each case, the BIS values beside the readings of `lag_s` earlier."""
        return [case.paired(lag_s, t) for case, t in zip(self.cases, self.trends, strict=True)]

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The content of validation.json."""
        pooled = pd.concat(self.pairs())
        return {
            "format": "anesthesia-validation",
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "held_out": self.held_out,
            "patients": len({case.patient for case in self.cases}),
            "lag_s": self.lag_s,
            **{method: self._method_figures(f"{method}_index") for method in METHODS},
            "state_readings": {
                s: int(pooled["bis"].between(*b).sum()) for s, b in STATES_BIS.items()
            },
            "fisher_j": {column: fisher_j(pooled, column) for column in SEPARATED},
            "warnings": list(self.warnings),
        }

    def save(self, out: StrPath) -> None:
        """Write validation.json, validation.csv, report.html and a calibration's model.json."""
        from scorer.report.anesthesia_validation import anesthesia_validation_report

        rows = [
            {"recording": case["recording"], "method": method, "lag_s": lag_s}
            | {name: value for name, value in case.items() if name != "limits_of_agreement"}
            for method in METHODS
            for timing, lag_s in (("same_time", 0), ("lagged", self.lag_s))
            for case in self.figures[method][timing]["recordings"]
        ]
        with result_folder(os.fspath(out), _kind(self.fitted is not None)) as staging:
            write_json(self.figures, staging / "validation.json")
            write_csv(pd.DataFrame(rows).round(4), staging / "validation.csv")
            replace_file(staging / "report.html", anesthesia_validation_report(self))
            if self.fitted:
                write_json(self.fitted.model_dump(), staging / "model.json")

    def _method_figures(self, column: str) -> dict[str, Any]:
        each = [
            waking_warnings(t, c.bis, column) for c, t in zip(self.cases, self.trends, strict=True)
        ]
        leads_s = [lead_s for case in each for lead_s in case.pop("lead_times_s")]
        return {
            "same_time": self._agreement(column, 0),
            "lagged": self._agreement(column, self.lag_s),
            "waking_warning": {
                **{name: sum(case[name] for case in each) for name in each[0]},
                "median_lead_s": float(np.median(leads_s)) if leads_s else None,
            },
        }

    def _agreement(self, column: str, lag_s: float) -> dict[str, Any]:
        pairs = self.pairs(lag_s)
        each = [agreement(rows, column) for rows in pairs]
        table = pd.DataFrame(each)[list(_AVERAGED)].astype(float)
        patients = table.groupby([case.patient for case in self.cases]).mean()
        return {
            "mean": {name: _mean(patients[name].to_numpy()) for name in _AVERAGED},
            "interval": {name: _interval(patients[name].to_numpy()) for name in _AVERAGED},
            "pooled": agreement(pd.concat(pairs), column),
            "recordings": [
                {"recording": c.name, **f} for c, f in zip(self.cases, each, strict=True)
            ],
        }


def validate_anesthesia(
    cases: StrPath,
    *,
    bis: StrPath | None = None,
    model: StrPath | None = None,
    lag_s: float = BIS_LAG_S,
    progress: Progress = silent,
) -> AnesthesiaValidation:
    """Compare a model's indices with BIS, at the same time and with BIS moved `lag_s` earlier.

    `cases` is a manifest (`recording`, `bis`), a folder of NAME.edf and NAME.bis.csv, or one
    recording with its series in `bis`.
    """
    used = load_model(model)
    measured, warnings = _measured(cases, bis, lag_s, progress)
    if seen := sum(case.sha256 in used.training.sha256 for case in measured):
        warnings.append(
            f"The model was fitted on {seen} of these {len(measured)} recordings, which flatters "
            "it. `somnorules anesthesia calibrate` gives figures with each patient held out."
        )
    trends = [_trend(case, used) for case in measured]
    return AnesthesiaValidation(measured, trends, False, lag_s, tuple(warnings))


def calibrate_anesthesia(
    cases: StrPath,
    *,
    bis: StrPath | None = None,
    lag_s: float = BIS_LAG_S,
    progress: Progress = silent,
) -> AnesthesiaValidation:
    """Fit both indices to the cases' BIS, and validate the fit with each patient held out in turn.

    Saving the result writes model.json. The fit pairs values of the same time; `lag_s` only
    moves the second set of figures.
    """
    measured, warnings = _measured(cases, bis, lag_s, progress)
    fitted = fit_model(measured)
    patients = {case.patient for case in measured}
    if len(patients) < _FEW_PATIENTS:
        warnings.append(
            f"A model from fewer than {_FEW_PATIENTS} patients may fit others worse than the "
            "shipped one. Compare the two with `somnorules anesthesia validate`."
        )
    models = _without_each(patients, measured)
    if not models:
        warnings.append(
            "There is too little to hold a patient out, so the figures are those of the cases "
            "that were fitted, and flatter the model."
        )
    trends = [_trend(case, models.get(case.patient, fitted)) for case in measured]
    return AnesthesiaValidation(measured, trends, bool(models), lag_s, tuple(warnings), fitted)


def check_out(out: StrPath, calibration: bool) -> None:
    """Refuse, before the work, a folder that `AnesthesiaValidation.save` would refuse."""
    names = (*_FILES, "model.json") if calibration else _FILES
    check_result_folder(os.fspath(out), _kind(calibration), names)


def _kind(calibration: bool) -> str:
    # Two kinds, so that a validation into the same folder can never remove a model.
    return "anesthesia_calibration" if calibration else "anesthesia_validation"


def _measured(
    cases: StrPath, bis: StrPath | None, lag_s: float, progress: Progress
) -> tuple[list[MeasuredCase], list[str]]:
    if not math.isfinite(lag_s) or abs(lag_s) > 600:
        raise InputError(f"The lag is {lag_s:g} s, but must be between -600 and 600.")
    found, warnings = find_cases(Path(cases), None if bis is None else Path(bis))
    measured = measure_cases(found, progress)
    return measured, warnings + [warning for case in measured for warning in case.warnings]


def _without_each(patients: set[str], cases: list[MeasuredCase]) -> dict[str, Model]:
    if len(patients) < 2:
        return {}
    try:
        return {one: fit_model([c for c in cases if c.patient != one]) for one in patients}
    except InputError:
        return {}


def _trend(case: MeasuredCase, model: Model) -> pd.DataFrame:
    return case.parts.assign(**{f"{name}_index": model.index(case.parts, name) for name in METHODS})


def _mean(values: np.ndarray) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else None


def _interval(values: np.ndarray) -> tuple[float, float] | None:
    return bootstrap_interval(np.arange(values.size), lambda rows: _mean(values[rows]))
