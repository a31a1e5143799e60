"""What holds for every file, not only for the examples."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from scorer.errors import InputError
from scorer.recording.labels import read_label
from scorer.recording.montage import find_montage
from scorer.recording.reader import is_recording, read_recording
from tests.scorer.recording.helpers import (
    MAIN_FIELDS,
    SIGNAL_WIDTHS,
    Wave,
    edf_bytes,
    labelled,
    noise,
    recording_of,
)

SOUND = edf_bytes(
    labelled("C3", "M2", "Chin"), stamps=[*range(5), *range(7, 12)], reserved="EDF+D", notes={}
)
WIDTHS = [*MAIN_FIELDS.values(), *(width for width in SIGNAL_WIDTHS for _ in range(4))]
ODD_TEXTS = st.sampled_from(
    [b"", b"0", b"-1", b"1", b"0.5", b"1e-300", b"1e308", b"1e11", b"nan", b"99999999", b"\0", b"V"]
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def gives_a_result_or_a_refusal(path, content):
    path.write_bytes(content)
    is_recording(path)
    try:
        recording = read_recording(path)
        find_montage(recording)
        assert recording.lights_off_s is None
    except InputError as refusal:
        assert path.name in str(refusal)
        return
    assert recording.duration_s > 0
    for channel in recording.channels:
        assert not np.isinf(channel.read(0, 20)).any()


@settings(max_examples=250)
@given(
    st.dictionaries(st.integers(0, len(WIDTHS) - 1), ODD_TEXTS | st.binary(max_size=8), max_size=3)
)
def test_a_damaged_header_gives_a_result_or_a_clean_refusal(folder, damage):
    content = bytearray(SOUND)
    for field, text in damage.items():
        at, width = sum(WIDTHS[:field]), WIDTHS[field]
        content[at : at + width] = text[:width].ljust(width)
    gives_a_result_or_a_refusal(folder / "damaged.edf", content)


@settings(max_examples=80)
@given(st.integers(0, len(SOUND)), st.integers(0, len(SOUND)), st.binary(max_size=12))
def test_so_does_a_file_that_is_cut_or_overwritten_anywhere(folder, cut, at, junk):
    gives_a_result_or_a_refusal(folder / "cut.edf", SOUND[:cut])
    gives_a_result_or_a_refusal(folder / "hit.edf", SOUND[:at] + junk + SOUND[at + len(junk) :])


@given(st.sampled_from([("V", 1e6), ("mV", 1e3), ("nV", 1e-3)]), st.booleans(), st.integers(0, 99))
def test_a_change_of_unit_or_of_sign_convention_changes_nothing(folder, unit, inverted, seed):
    name, microvolts = unit
    ends = [np.format_float_positional(end / microvolts) for end in (-500, 500)]
    values = noise(seed=seed)
    changed = Wave("C4", values / microvolts, unit=name, physical=ends[:: -1 if inverted else 1])
    plain, other = recording_of(folder, [Wave("C3", values), changed]).channels
    assert_allclose(other.read(), plain.read(), atol=1e-4)


@given(
    st.lists(st.sampled_from([0, 0, 0, 0.5, 3, 40]), min_size=9, max_size=9),
    st.lists(st.floats(0, 400), max_size=6),
    st.booleans(),
)
def test_any_blocks_add_up_to_the_whole_and_each_record_lies_at_its_stamp(folder, gaps, cuts, bdf):
    stamps = (np.arange(10) + np.cumsum([0, *gaps])).tolist()
    recording = recording_of(folder, stamps=stamps, reserved="EDF+D", bdf=bdf)
    (channel,) = recording.channels
    edges = [0, *sorted(cuts), None]
    blocks = [channel.read(a, b) for a, b in pairwise(edges)]
    assert_array_equal(np.concatenate(blocks), channel.read())
    assert sum(stop - start for start, stop in recording.gaps_s) == sum(gaps)
    records = [channel.read(stamp, stamp + 1) for stamp in stamps]
    assert_allclose(np.concatenate(records), noise(), atol=0.02)


@given(
    st.sampled_from(["C3-M2", "EEG Fpz-Cz", "E1", "EOG(L)", "Chin", "EMG", "1-2", "ЭМГ"]),
    st.sampled_from([" ", "-", "_", ":"]),
    st.sampled_from(["Imp", "(Imp)", "Leg", "tib", "arm", "Off", "Quality", "delta", "нога"]),
    st.booleans(),
)
@settings(max_examples=200)
def test_one_foreign_word_keeps_a_channel_from_being_scored(label, separator, word, before):
    assert read_label(separator.join((word, label) if before else (label, word))).role == "other"
