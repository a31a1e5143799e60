"""Find the recordings under a folder, and pair each with its companion files by name."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from scorer.cohort.nights import MARK_COLUMNS, Cohort, Night
from scorer.errors import InputError
from scorer.output.ledger import ledger_name, ledgers, read_files
from scorer.recording.reader import is_recording
from scorer.sleep.result_files import KIND

_TABLE = r"(?:csv|tsv|txt)"
_REFERENCE_NAMES = (
    r"(.+)\.stages\.csv",
    r"(.+)\.stages\.edf",
    r"(.+)\.stages\.\w+",
    r"(.+)[-_. ](?:hypnogram|sleepscoring)\.edf",  # Sleep-EDF, HMC
    rf"(.+)[-_. ](?:hypnogram|sleepscoring)\.(?:{_TABLE}|xml)",
    r"hypnogram_aasm_(.+)\.txt",  # DREAMS
    r"hypnogram_(?:r&k_)?(.+)\.txt",
    r"(.+)-nsrr\.xml",
    r"(.+)(?:-profusion|\.edf)\.xml",
    r"(.+)\.eannot",  # Luna
    r"(.+)_events\.tsv",  # BIDS
)
"""Where one recording has several, the earliest of these is its reference."""
_KIND_OF_RECORDING = re.compile(r"([-_. ]psg|_eeg|[-_]raw)$")
_SLEEP_EDF = re.compile(r"(s[ct]\d{4}[a-z])\w")
"""Its recording and hypnogram differ in the last character, which names the scorer."""

_Index = dict[str, list[tuple[int, Path]]]


def read_folder(folder: Path) -> Cohort:
    """Every recording in the folder and below it. Its sub-folder is its group."""
    root, warnings = folder.resolve(), list[str]()
    files = list(_files(root, warnings))
    recordings = [path for path in files if is_recording(path)]
    if not recordings:
        raise InputError(
            f"{folder}: holds no recording (EDF, BDF, FIF, BrainVision or EEGLAB). "
            "Give the folder that has them, or a manifest."
        )
    references = _index(sorted(set(files) - set(recordings)))
    keys = Counter(_key(path.name.removesuffix(".gz").rpartition(".")[0]) for path in recordings)
    beside = {(path.parent, path.name.casefold()): path for path in files}
    nights = tuple(_night(path, root, references, keys, beside) for path in recordings)
    unpaired = (path for key, found in references.items() if key not in keys for _, path in found)
    return Cohort(nights, tuple(warnings), tuple(_name(path, root) for path in unpaired))


def _files(root: Path, warnings: list[str]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        warnings.append(f"{error.filename} cannot be opened ({error.strerror}), and is left out.")

    seen = set()
    for name, folders, files in os.walk(root, onerror=unreadable, followlinks=True):
        here = Path(name)
        folders[:] = sorted(each for each in folders if not each.startswith("."))
        if here.resolve() in seen:  # a link to a folder that is already in
            folders.clear()
            continue
        seen.add(here.resolve())
        # Our own stages are never a reference.
        ours = read_files(here / ledger_name(KIND)) if ledgers(here) else {}
        yield from (here / each for each in sorted(files) if each[0] != "." and each not in ours)


def _key(stem: str) -> str:
    key = _KIND_OF_RECORDING.sub("", stem.casefold())
    return match[1] if (match := _SLEEP_EDF.fullmatch(key)) else key


def _index(files: Sequence[Path]) -> _Index:
    index: _Index = defaultdict(list)
    for path in files:
        for rank, pattern in enumerate(_REFERENCE_NAMES):
            if match := re.fullmatch(pattern, path.name.casefold()):
                index[_key(match[1])].append((rank, path))
                break
    return index


def _night(
    recording: Path,
    root: Path,
    references: _Index,
    keys: Counter[str],
    beside: dict[tuple[Path, str], Path],
) -> Night:
    stem = recording.name.removesuffix(".gz").rpartition(".")[0]

    def companion(*endings: str) -> Path | None:
        names = ((recording.parent, f"{stem}.{ending}".casefold()) for ending in endings)
        return next((beside[name] for name in names if name in beside), None)

    found = _best(references.get(_key(stem), []), recording, anywhere=keys[_key(stem)] == 1)
    marks = {kind: companion(*_mark_endings(column)) for column, kind in MARK_COLUMNS.items()}
    doubt = (
        f"{_name(recording, root)}: {' and '.join(_name(path, root) for path in found)} could each "
        "be its reference. Move all but one, or list the pairs in a manifest."
    )
    return Night(
        name=_name(recording, root),
        recording=recording,
        group="" if recording.parent == root else recording.relative_to(root).parts[0],
        patient=companion("patient.yaml", "patient.yml"),
        reference=found[0] if len(found) == 1 else None,
        marks={kind: path for kind, path in marks.items() if path},
        doubt=doubt if len(found) > 1 else None,
    )


def _best(candidates: list[tuple[int, Path]], recording: Path, anywhere: bool) -> list[Path]:
    """Those beside the recording; those elsewhere only if no other recording has its name."""
    near = [(rank, path) for rank, path in candidates if path.parent == recording.parent]
    chosen = near or (candidates if anywhere else [])
    return [path for rank, path in chosen if rank == min(chosen)[0]]


def _mark_endings(column: str) -> list[str]:
    return [
        f"{name}.{end}" for name in (column, column.replace("_", "-")) for end in ("csv", "tsv")
    ]


def _name(path: Path, root: Path) -> str:
    return path.relative_to(root).as_posix()
