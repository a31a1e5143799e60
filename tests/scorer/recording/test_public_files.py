"""Files from real recorders and other libraries' test suites."""

from datetime import datetime

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scorer.errors import InputError
from scorer.recording.montage import find_montage
from scorer.recording.reader import read_recording

MICROVOLTS = {"V": 1e6, "mV": 1e3, "MV": 1e3}


@pytest.fixture
def files(data):
    return data / "formats" / "edf"


@pytest.mark.parametrize(
    "name",
    [
        *("duplicate-labels.edf", "gaps.edf", "nox-a1.edf", "sleep-edf.bdf", "sleep-edf.edf"),
        *("subsecond-inverted.edf", "uneven-rates.edf", "utf8-annotations.edf"),
        "../../sleep/dreams3.edf",
    ],
)
def test_every_sample_equals_edfios(files, name):
    theirs = (edfio.read_bdf if name.endswith("bdf") else edfio.read_edf)(files / name)
    for channel, signal in zip(read_recording(files / name).channels, theirs.signals, strict=True):
        samples = channel.read()
        expected = signal.data * MICROVOLTS.get(signal.physical_dimension, 1)
        assert channel.rate_hz == signal.sampling_frequency
        assert_allclose(samples[~np.isnan(samples)], expected, rtol=1e-6, atol=1e-6)


def test_gaps(files):
    recording = read_recording(files / "gaps.edf")
    recorded = ~np.isnan(recording.channels[0].read()).reshape(20, -1).any(axis=1)
    assert np.flatnonzero(recorded).tolist() == [0, 2, 4, 5, 6, 7, 8, 9, 12, 15, 19]


def test_nox(files):
    recording = read_recording(files / "nox-a1.edf")
    montage = find_montage(recording)
    assert [lead.name for lead in montage.eeg] == "C3-M2 C4-M1 F3-M2 F4-M1 O1-M2 O2-M1".split()  # noqa: SIM905
    assert (montage.eog_left.name, montage.chin[0].name, montage.warnings) == ("E1-M2", "1-2", ())
    assert recording.channel("C3 Impédance").role == "other"


def test_our_derivations_equal_the_recorders_own(files):
    recording = read_recording(files / "nox-a1.edf")
    derived = {c.label: {"role": "other"} for c in recording.channels if "-" in c.label}
    montage = find_montage(read_recording(files / "nox-a1.edf", derived))
    for lead in (*montage.eeg, montage.eog_left, montage.eog_right, montage.chin[0]):
        assert len(lead.channels) == 2
        # The header's rounded limits give each stored channel an offset of 3 µV.
        assert np.ptp(lead.read() - recording.channel(lead.name).read()) < 0.2


@pytest.mark.parametrize("name", ["sleep-edf.edf", "sleep-edf.bdf"])
def test_sleep_edf(files, name):
    montage = find_montage(read_recording(files / name))
    assert [lead.name for lead in montage.eeg] == ["EEG Fpz-Cz", "EEG Pz-Oz"]
    assert montage.eog_bipolar.name == "EOG horizontal"
    assert montage.chin[0].envelope


def test_a_start_within_the_second_and_chinese_annotations(files):
    start = read_recording(files / "subsecond-inverted.edf").start
    assert start == datetime(2020, 1, 24, 4, 5, 56, 394531)
    notes = read_recording(files / "utf8-annotations.edf").annotations
    assert (119.6054688, 0, "中文测试八个字") in notes


@pytest.mark.parametrize("name", ["no-records.edf", "invalid-date.edf"])
def test_a_header_without_data_is_refused(files, name):
    with pytest.raises(InputError, match="a header but no data"):
        read_recording(files / name)


def test_napviews_chin_is_the_difference_of_its_electrodes(data):
    chin = find_montage(read_recording(data / "sleep" / "napview.edf")).chin[0]
    assert [channel.label for channel in chin.channels] == ["EMG EMG1", "EMG EMG2"]


def test_no_real_eeg_is_doubted_for_its_scale(data):
    paths = [p for part in ("sleep", "anesthesia", "awake") for p in (data / part).rglob("*.edf")]
    assert len(paths) > 40
    for path in paths:
        assert not [note for note in find_montage(read_recording(path)).warnings if "RMS" in note]
