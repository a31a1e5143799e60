"""Hypnograms in tables with a header: our own, BIDS, Nox, RemLogic, Luna and plain ones."""

import json
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from scorer.cells import fold, is_missing
from scorer.errors import InputError
from scorer.sleep.hypnogram import UNSCORED
from scorer.sleep.hypnogram_files import words
from scorer.sleep.hypnogram_files.clock import DAY_S, is_stamp, parse_stamp, time_line
from scorer.sleep.hypnogram_files.source import Entry, Source
from scorer.tables import Row, Table, find_table
from scorer.textfile import quoted, read_text


def _names(text: str) -> tuple[str, ...]:
    return tuple(fold(name) for name in text.split())


STAGE_COLUMNS = _names(
    "stage sleep_stage sleepstage stages staging stage_hum hypnogram hypno stade stadium "
    "schlafstadium стадия стадия_сна"
)
_EVENT = _names(
    "event events description annotation trial_type label class value type name score state "
    "événement ereignis событие"
)
_ONSET = _names(
    "onset start start_time starttime begin time clock_time timestamp elapsed seconds sec "
    "heure_de_début début anfangszeit startzeit zeit начало время"
)
_DURATION = _names("duration dur length durée dauer длительность")
_END = _names("end stop end_time endtime heure_de_fin fin endzeit ende конец")
_EPOCH = _names("epoch epoch_number epoch_no époque epoche эпоха")
_UNITS_S = {"": 1.0, "ms": 0.001, "min": 60.0, "minutes": 60.0}
_UNITS_S |= dict.fromkeys(("s", "sec", "secs", "seconds", "с", "сек", "hh_mm_ss"), 1.0)
_STAGE_LIKE = re.compile(r"(sleep_)?stages?_\w+|\w+_stages?")


def read_stage_table(path: Path, text: str, column: str | None) -> Source | None:
    """The table's entries, or None if no line of the text is a hypnogram's header."""
    chosen = None if column is None else fold(column)
    # A line that also names a time is preferred: a title may be the one word "Hypnogram".
    table = find_table(path, text, lambda names: _has_label(names, chosen) and _has_time(names))
    table = table or _untimed_table(path, text, chosen)
    if table is None:
        return None
    source = Source(path, "table", [])
    label, is_event = _label_column(source, table, chosen)
    source.legend = _sidecar_legend(source, label)
    rows = [row for row in table if not _is_units_row(row)]
    if is_event:
        rows = [row for row in rows if row.text(label)]
    elif blank := sum(is_missing(row.text(label)) for row in rows):
        source.warn(f"has no stage in {blank} of its rows; they are read as {UNSCORED}.")
    if rows:
        source.entries = [
            Entry(_label(row, label, is_event), onset, duration, f"line {row.line}", is_event)
            for row, onset, duration in zip(rows, *_times(source, table, rows), strict=True)
        ]
        _require_forward_clock(source)
    return source


def _untimed_table(path: Path, text: str, chosen: str | None) -> Table | None:
    """A table with several columns but no times. One column is a list, and is read as one."""
    wanted = {chosen} if chosen else set(STAGE_COLUMNS)
    return find_table(
        path, text, lambda names: len(names) > 1 and not wanted.isdisjoint(names), spaces=False
    )


def _has_label(names: Sequence[str], chosen: str | None) -> bool:
    if chosen:
        return chosen in names
    return any(name in STAGE_COLUMNS + _EVENT or _STAGE_LIKE.fullmatch(name) for name in names)


def _has_time(names: Sequence[str]) -> bool:
    return any(_find(names, kind) for kind in (_ONSET, _DURATION, _EPOCH))


def _find(names: Sequence[str], kind: Sequence[str]) -> list[tuple[str, float]]:
    """The columns of this kind, best first, each with the seconds in its unit."""
    spellings = ((f"{stem}_{unit}".rstrip("_"), s) for stem in kind for unit, s in _UNITS_S.items())
    return [(name, unit_s) for name, unit_s in spellings if name in names]


def _label_column(source: Source, table: Table, chosen: str | None) -> tuple[str, bool]:
    """The column with the stages, and whether other events stand in it too."""
    if chosen:
        return chosen, chosen in _EVENT and _has_time(table.columns)
    events = [name for name in _EVENT if name in table.columns]
    if "event" in events and any(row.text("event").upper().startswith("SLEEP-") for row in table):
        source.layout = "RemLogic"  # its stage column repeats the stage on every other event
        return "event", True
    stages = [
        name for name in table.columns if name in STAGE_COLUMNS or _STAGE_LIKE.fullmatch(name)
    ]
    best = next(
        (name for name in STAGE_COLUMNS if name in stages), stages[0] if len(stages) == 1 else None
    )
    if best is None and stages:
        raise source.error(f"has stages in the columns {', '.join(stages)}. Choose with --column.")
    if best is None:
        named = [n for n in events if any(words.stage_of(row.text(n)) for row in table)]
        return (named or events)[0], True
    if len(stages) > 1 and best != "stage":
        source.warn(f"of the columns {', '.join(stages)}, {best} is read; --column takes another.")
    return best, False


def _is_units_row(row: Row) -> bool:
    return all(re.fullmatch(r"(\[[^\]]*\])?", cell) for cell in row.cells)


def _label(row: Row, column: str, is_event: bool) -> str:
    return UNSCORED if not is_event and is_missing(row.text(column)) else row.text(column)


def _times(
    source: Source, table: Table, rows: Sequence[Row]
) -> tuple[Sequence[float], Sequence[float | None]]:
    """Each row's onset and duration, from whichever columns there are."""
    onset, end, duration, epoch = (
        next(iter(_find(table.columns, kind)), None) for kind in (_ONSET, _END, _DURATION, _EPOCH)
    )
    durations = [_length_s(row, *duration) if duration else None for row in rows]
    if onset is None:
        return _untimed(source, rows, durations, epoch[0] if epoch else None), durations
    if is_stamp(rows[0].text(onset[0])):
        onsets = _clock_onsets(source, rows, onset[0])
    else:
        onsets = [row.number(onset[0]) * onset[1] for row in rows]
    if end and not duration:
        durations = [
            _until_s(row, onset[0], *end, at) for row, at in zip(rows, onsets, strict=True)
        ]
    return onsets, durations


def _length_s(row: Row, column: str, unit_s: float) -> float | None:
    if is_stamp(row.text(column)):
        return row.parsed(column, parse_stamp).time_s
    length = row.optional_number(column)
    return None if length is None else length * unit_s


def _until_s(row: Row, onset: str, end: str, unit_s: float, onset_s: float) -> float | None:
    if row.text(end) in (".", "...") or is_missing(row.text(end)):
        return None
    if not is_stamp(row.text(onset)):
        return row.number(end) * unit_s - onset_s
    return (row.parsed(end, parse_stamp).time_s - row.parsed(onset, parse_stamp).time_s) % DAY_S


def _untimed(
    source: Source, rows: Sequence[Row], durations: Sequence[float | None], epoch: str | None
) -> list[float]:
    if epoch:
        source.in_epochs = True
        source.epoch_s = durations[0] if len(set(durations)) == 1 else None
        if len(set(durations)) > 1:
            raise source.error("has epoch numbers with differing durations. Add a column onset_s.")
        return epoch_indices(source, [row.number(epoch) for row in rows])
    if not any(durations):
        source.in_epochs = True
        return [float(index) for index in range(len(rows))]
    onsets = [0.0]
    for row, duration_s in zip(rows, durations, strict=True):
        if duration_s is None:
            raise row.error("has neither an onset nor a duration. Fill one in.")
        onsets.append(onsets[-1] + duration_s)
    source.warn(
        "has no column of onsets: its rows are taken to follow on from the recording's start."
    )
    return onsets[:-1]


def epoch_indices(source: Source, numbers: Sequence[float]) -> list[float]:
    """Epochs since the recording's start. Numbering starts at 1, unless there is an epoch 0."""
    first = min(numbers)
    if first < 0 or any(number % 1 for number in numbers):
        raise source.error(
            "its epoch numbers are not 1, 2, 3 and so on. Name the column onset_s if they are seconds."
        )
    if first > 1:
        source.warn(f"starts at epoch {first:g}; epoch 1 is taken to start with the recording.")
    return [number - min(first, 1) for number in numbers]


def _clock_onsets(source: Source, rows: Sequence[Row], column: str) -> list[float]:
    stamps = [row.parsed(column, parse_stamp) for row in rows]
    try:
        onsets, start = time_line(stamps)
    except ValueError as error:
        raise source.error(str(error)) from error
    from_zero = stamps[0].time_s == 0 and not start.days and source.layout != "RemLogic"
    if column.startswith("elapsed") or (from_zero and not column.startswith("clock")):
        if not column.startswith("elapsed"):
            source.warn(
                "its times start at 00:00:00, and are read as time since the recording's start. "
                "If they are the clock's, name the column clock_time."
            )
        return [stamps[0].time_s + onset_s for onset_s in onsets]
    source.start, source.by_clock = start, True
    return onsets


def _require_forward_clock(source: Source) -> None:
    """Without dates, only the order of the rows tells the evening from the next morning."""
    if source.start is None or source.start.days:
        return
    stages = [e for e in source.entries if not e.is_event or words.claims_to_be_stage(e.label)]
    stages = stages or [
        e for e in source.entries if words.stage_of(e.label) and not words.may_be_event(e.label)
    ]
    for earlier, later in pairwise(stages):
        if later.onset < earlier.onset:
            raise source.error(
                "the clock goes back here. Keep the rows in order of time, with a 24-hour clock "
                "or AM and PM; if the clocks went back that night, export times in seconds.",
                later.place,
            )


def _sidecar_legend(source: Source, column: str) -> dict[str, str]:
    """The `Levels` of the column in a BIDS sidecar: the file's own, else its task's above it."""
    sidecar = _sidecar(source.path)
    if sidecar is None:
        return {}
    source.layout = "BIDS events"
    try:
        described = {fold(name): entry for name, entry in json.loads(read_text(sidecar)).items()}
        levels = described.get(column, {}).get("Levels", {})
        return {
            words.code_key(code): str(level["Description"] if isinstance(level, dict) else level)
            for code, level in levels.items()
            if not words.stage_of(code)
        }
    except (ValueError, AttributeError, KeyError, RecursionError) as error:
        raise InputError(
            f"{sidecar}: is not a BIDS sidecar that can be read ({quoted(str(error))}). "
            "Mend it, or move it away and give --codes."
        ) from error


def _sidecar(path: Path) -> Path | None:
    if path.suffix.lower() != ".tsv":
        return None
    candidates = [path.with_suffix(".json"), path.with_suffix(".JSON")]
    if task := re.search(r"(?:^|_)(task-[A-Za-z0-9]+)_", path.name):
        roots = [
            p for p in path.absolute().parents[:4] if (p / "dataset_description.json").is_file()
        ]
        candidates += [root / f"{task[1]}_events.json" for root in roots[:1]]
    return next((candidate for candidate in candidates if candidate.is_file()), None)
