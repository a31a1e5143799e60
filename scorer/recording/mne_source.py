"""FIF, BrainVision and EEGLAB files, and any `mne.io.Raw`, as a source of samples."""

import hashlib
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from scorer import limits
from scorer.errors import InputError
from scorer.recording.header_text import printable
from scorer.recording.labels import read_label
from scorer.recording.model import Annotation, Samples, StoredSignal

FORMATS = {".fif": "FIF", ".fif.gz": "FIF", ".vhdr": "BrainVision", ".set": "EEGLAB"}

_BLOCK_VALUES = 2**21  # MNE reads all channels of a block, in double precision
_FIFF_UNIT_V = 107
_SKIPPED = "bad_acq_skip"  # MNE's mark on a pause, which it fills with zeros
_TYPES_BY_ROLE = {"eog": "eog", "ecg": "ecg", "resp": "respiration"}
# A Raw is not safe to share between threads, and neither is MNE's log level.
_MNE_LOCK = threading.RLock()


@contextmanager
def _reading(name: str) -> Iterator[None]:
    with _MNE_LOCK:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # MNE raises every kind of error on a damaged file
            raise InputError(
                f"{name} cannot be read: {printable(str(error)) or type(error).__name__}. Check "
                "that it is whole and that its companion files lie beside it, or export it as EDF."
            ) from error


def open_with_mne(path: Path, kind: str) -> "MneSource":
    """Open a file of one of the `FORMATS`, leaving its samples on disk."""
    import mne

    readers = {
        "FIF": mne.io.read_raw_fif,
        "BrainVision": mne.io.read_raw_brainvision,
        "EEGLAB": mne.io.read_raw_eeglab,
    }
    with _reading(path.name), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return MneSource(readers[kind](path, preload=False, verbose="error"), path, kind)


class MneSource:
    """An `mne.io.Raw`, which is never changed."""

    def __init__(self, raw: Any, path: Path | None = None, kind: str = "MNE Raw") -> None:
        self._raw = raw
        self.path = path
        origin = path or next((Path(file) for file in raw.filenames if file), None)
        self.name = printable(origin.name) if origin else "MNE Raw"
        self.format = kind
        self.simulated = False
        if len(raw.ch_names) > limits.MAX_CHANNELS:
            raise InputError(
                f"{self.name} has {len(raw.ch_names)} channels, and the limit is "
                f"{limits.MAX_CHANNELS}. Export only the channels that are needed."
            )
        self._rate_hz = float(raw.info["sfreq"])
        self.duration_s = int(raw.n_times) / self._rate_hz
        self.start = None
        self.gaps_s = tuple(
            (note.onset_s, note.onset_s + note.duration_s)
            for note in self.annotations()
            if note.text.casefold() == _SKIPPED and note.duration_s > 0
        )
        self.warnings: tuple[str, ...] = ()
        self.signals = tuple(self._describe(index) for index in range(len(raw.ch_names)))

    def _describe(self, index: int) -> StoredSignal:
        about = self._raw.info["chs"][index]
        return StoredSignal(
            label=printable(about["ch_name"]),
            unit="V" if about["unit"] == _FIFF_UNIT_V else "",
            rate_hz=self._rate_hz,
            length=int(self._raw.n_times),
        )

    def read(self, index: int, first: int, last: int, factor: float) -> Samples:
        samples = np.empty(last - first, dtype=np.float32)
        step = _BLOCK_VALUES // len(self.signals)
        for at in range(first, last, step):
            with _reading(self.name):
                block = self._raw.get_data([index], at, min(at + step, last), verbose="error")
            samples[at - first : at - first + step] = block[0] * factor
        return samples

    def annotations(self) -> tuple[Annotation, ...]:
        notes = self._raw.annotations
        return tuple(
            Annotation(float(onset_s - self._raw.first_time), float(duration_s), printable(text))
            for onset_s, duration_s, text in zip(
                notes.onset, notes.duration, notes.description, strict=True
            )
        )

    def sha256(self) -> str:
        return hashlib.sha256().hexdigest()
