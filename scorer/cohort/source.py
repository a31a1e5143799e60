"""The nights of a manifest or of a folder."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from scorer.cohort.folder import read_folder
from scorer.cohort.manifest import read_manifest
from scorer.cohort.nights import Cohort
from scorer.errors import InputError
from scorer.recording.reader import is_recording

_MOST_LISTED = 8


def read_cohort(
    source: str | Path, root: str | Path | None = None, patient: str | Path | None = None
) -> Cohort:
    """`root` is where a manifest's relative paths start. `patient` serves nights without one."""
    cohort = _read(Path(source), None if root is None else Path(root))
    if patient is None:
        return cohort
    shared = Path(patient).resolve()
    nights = (replace(night, patient=night.patient or shared) for night in cohort.nights)
    return replace(cohort, nights=tuple(nights))


def _read(source: Path, root: Path | None) -> Cohort:
    if not os.path.exists(source):  # noqa: PTH110 - never raises
        raise InputError(f"{source}: does not exist. Give a folder of recordings, or a manifest.")
    if root is not None and source.is_dir():
        raise InputError(f"{source}: is a folder, and --root is for a manifest. Leave it out.")
    if root is not None and not root.is_dir():
        raise InputError(f"{root}: is not a folder. Give --root the folder of the recordings.")
    if is_recording(source):
        raise InputError(f"{source}: is one recording. Give its folder, or a manifest.")
    return read_folder(source) if source.is_dir() else read_manifest(source, root)


def listed(names: Iterable[str]) -> str:
    """Names for a message, which must stay short in a cohort of thousands."""
    names = list(names)
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more
