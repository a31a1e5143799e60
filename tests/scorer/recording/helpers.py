"""EDF files built byte by byte, so that a test can make them as wrong as real ones are."""

from dataclasses import dataclass

import numpy as np

from scorer.recording.reader import read_recording

MAIN_FIELDS = {
    "version": 8,
    "patient": 80,
    "recording": 80,
    "date": 8,
    "time": 8,
    "header_bytes": 8,
    "reserved": 44,
    "records": 8,
    "record_s": 8,
    "signals": 4,
}
SIGNAL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


@dataclass
class Wave:
    label: str | bytes
    values: np.ndarray
    rate_hz: float = 100
    unit: str | bytes = "uV"
    physical: tuple = (-500, 500)
    digital: tuple = (-32768, 32767)
    transducer: str = ""
    prefiltering: str = ""

    def stored(self):
        (low, high), (least, most) = map(float, self.physical), self.digital
        digital = (self.values - low) / ((high - low) or 1) * (most - least) + least
        return np.round(digital).astype("<i4")


def noise(seconds=10, rate_hz=100, rms=20.0, seed=0):
    return np.random.default_rng(seed).normal(0, rms, round(seconds * rate_hz))


def _field(value, width):
    written = value if isinstance(value, bytes) else str(value).encode()
    return written[:width].ljust(width)


def edf_bytes(waves, *, record_s=1, stamps=None, notes=None, bdf=False, **fields):
    """`stamps` are the records' onsets, `notes` the bytes after the stamp of a record."""
    width = 3 if bdf else 2
    described, columns = [], []
    for wave in waves:
        count = round(wave.rate_hz * record_s)
        limits = (*wave.physical, *wave.digital)
        described.append(
            (wave.label, wave.transducer, wave.unit, *limits, wave.prefiltering, count, "")
        )
        words = wave.stored().view(np.uint8).reshape(-1, 4)
        columns.append(words[:, :width].reshape(-1, count * width))
    records = len(columns[0])
    if notes is not None and stamps is None:
        stamps = [record * record_s for record in range(records)]
    if stamps is not None:
        described.append(("EDF Annotations", "", "", -1, 1, -32768, 32767, "", 120 // width, ""))
        lists = [
            f"+{s}\x14\x14\0".encode() + (notes or {}).get(i, b"") for i, s in enumerate(stamps)
        ]
        block = b"".join(text.ljust(120, b"\0") for text in lists)
        columns.append(np.frombuffer(block, np.uint8).reshape(-1, 120))
    main = {
        "version": b"\xffBIOSEMI" if bdf else "0",
        "patient": "X X X X",
        "recording": "",
        "date": "24.04.21",
        "time": "23.30.00",
        "header_bytes": 256 * (len(described) + 1),
        "reserved": "" if stamps is None else "EDF+C",
        "records": records,
        "record_s": record_s,
        "signals": len(described),
    } | {name.removesuffix("_field"): value for name, value in fields.items()}
    header = [_field(main[name], size) for name, size in MAIN_FIELDS.items()]
    header += [_field(row[i], size) for i, size in enumerate(SIGNAL_WIDTHS) for row in described]
    return b"".join(header) + np.hstack(columns).tobytes()


def write_edf(folder, waves=None, name="night.edf", **options):
    path = folder / name
    path.write_bytes(edf_bytes(waves or [Wave("C3-M2", noise())], **options))
    return path


def recording_of(folder, waves=None, channels=None, **options):
    return read_recording(write_edf(folder, waves, **options), channels)


def labelled(*labels):
    """A different noise under each label."""
    return [Wave(label, noise(seed=seed)) for seed, label in enumerate(labels)]
