"""Stages as EDF+ annotations, read and written."""

import io
import warnings
from datetime import datetime
from pathlib import Path

import edfio

from scorer.output import replace_file
from scorer.sleep.hypnogram import Hypnogram
from scorer.sleep.hypnogram_files.source import Entry, Source, known_start, seconds

_EDF_YEARS = range(1985, 2085)


def read_edf_annotations(path: Path) -> Source:
    source = Source(path, "EDF+ annotations", [])
    with warnings.catch_warnings(record=True):
        edf = edfio.read_edf(path)
        source.entries = [
            Entry(a.text, a.onset, a.duration, f"the annotation at {seconds(a.onset)}", True)
            for a in edf.annotations
        ]
    return source


def write_stages_edf(
    hypnogram: Hypnogram,
    path: str | Path,
    start: datetime | None = None,
    *,
    simulated: bool = False,
) -> None:
    """Write one EDF+ annotation an epoch, and the lights. The header names no person.

    `start` is the recording's, by which viewers lay the stages over the signals.
    """
    annotations = [
        edfio.EdfAnnotation(round(onset_s, 6), hypnogram.epoch_s, _standard_text(stage))
        for onset_s, stage in zip(hypnogram.onsets_s, hypnogram.stages, strict=True)
    ]
    notes = {
        "Lights off": hypnogram.lights_off_s,
        "Lights on": hypnogram.lights_on_s,
        "Simulated recording": 0.0 if simulated else None,
    }
    annotations += [
        edfio.EdfAnnotation(at, None, text) for text, at in notes.items() if at is not None
    ]
    is_dated = start is not None and start.year in _EDF_YEARS
    edf = edfio.Edf(
        [],
        recording=edfio.Recording(startdate=start.date() if start and is_dated else None),
        starttime=start.time() if start else None,
        annotations=annotations,
    )
    content = io.BytesIO()
    edf.write(content)
    replace_file(path, content.getvalue())


def _standard_text(stage: str) -> str:
    """The wording of the EDF+ standard texts, which other programs look for."""
    return "Movement time" if stage == "MT" else f"Sleep stage {stage.removeprefix('S')}"
