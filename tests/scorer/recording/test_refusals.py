"""Files that cannot be used are refused with the cause, and at no cost."""

import tracemalloc

import edfio
import pytest

from scorer import limits
from scorer.errors import InputError
from scorer.recording.reader import read_recording
from tests.scorer.recording.helpers import Wave, labelled, noise, recording_of, write_edf


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"version": "%PDF-1.7"}, "does not begin with an EDF"),
        ({"records": 99_999_999}, "claims 99,999,999 data records and the file holds 10"),
        ({"records": 20}, "claims 20 data records"),
        ({"records": "many"}, "number of data records reads 'many'"),
        ({"signals": 9999}, "9999 channels, and the limit is 1024"),
        ({"signals": 1000}, "ends inside the header"),
        ({"signals": 0}, "number of signals"),
        ({"header_bytes": 768}, "header size"),
        ({"record_s_field": 0}, "duration of a data record"),
        ({"record_s_field": "nan"}, "duration of a data record"),
        ({"record_s_field": 200_000}, "23.1 days, and the limit is 14"),
        ({"record_s_field": 0.001}, "100,000 Hz, and the limit is 50,000"),
        ({"reserved": "EDF+D"}, "no annotation signal"),
        ({"reserved": "EDF+D", "stamps": [*range(9), "x"]}, "record 10 has no time stamp"),
        ({"reserved": "EDF+D", "stamps": [*range(5), *range(3, 8)]}, "record 6 begins before"),
        ({"reserved": "EDF+D", "stamps": [*range(9), 10**8]}, "days, and the limit"),
    ],
)
def test_a_bad_header_is_refused_without_allocating_for_it(tmp_path, options, cause):
    path = write_edf(tmp_path, **options)
    tracemalloc.start()
    with pytest.raises(InputError, match=cause) as refusal:
        read_recording(path)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "night.edf" in str(refusal.value)
    assert peak_bytes < 2e6


@pytest.mark.parametrize(
    ("samples", "cause"), [(b"99      ", "records of 198"), (b"99999999", "no data")]
)
def test_a_wrong_sample_count_never_shuffles_the_signal(tmp_path, samples, cause):
    path = write_edf(tmp_path, [Wave("EEG", noise(1000))])
    content = path.read_bytes()
    path.write_bytes(content[:472] + samples + content[480:])
    with pytest.raises(InputError, match=cause):
        read_recording(path)


@pytest.mark.parametrize(
    "limit", ["MAX_RECORDS", "MAX_RECORD_BYTES", "MAX_GAPS", "MAX_ANNOTATIONS"]
)
def test_each_limit_is_enforced(tmp_path, monkeypatch, limit):
    options = {"stamps": range(0, 20, 2), "notes": {0: b"+0\x14a\x14b\x14c\x14\0"}}
    assert len(recording_of(tmp_path, reserved="EDF+D", **options).annotations) == 3
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=r"limit (is|of) 2\b"):
        _ = recording_of(tmp_path, reserved="EDF+D", **options).annotations


def test_what_is_no_recording_says_what_to_give_instead(tmp_path):
    edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 30, "W")]).write(tmp_path / "stages.edf")
    for name in ("empty.edf", "a.eeg", "a.vhdr", "notes.txt"):
        (tmp_path / name).touch()
    causes = {
        "absent.edf": "does not exist",
        "x" * 300: "does not exist",
        "": "is not a file",
        "empty.edf": "is empty",
        "stages.edf": "holds no signals",
        "a.eeg": "Give a.vhdr instead",
        "notes.txt": "no known format",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_recording(tmp_path / name)


def test_a_file_that_shrinks_or_goes_is_a_clean_error(tmp_path):
    path = write_edf(tmp_path)
    (channel,) = read_recording(path).channels
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(InputError, match="became shorter"):
        channel.read()
    path.unlink()
    with pytest.raises(InputError, match="cannot be read"):
        channel.read()


@pytest.mark.parametrize(
    ("channels", "cause"),
    [
        ({"C5": {"gain": 2}}, "no channel labelled 'C5'. Use one of its labels: 'C3', 'X1'"),
        ({"C3": {"gian": 2}}, "'gian' is no setting"),
        ({"C3": {"role": "brain"}}, "'brain' is no role"),
        ({"C3": {"unit": "Ohm"}}, "'Ohm' is no unit of voltage"),
        ({"C3": {"site": "top"}}, "'top' is no 10-20 site"),
        ({"C3": {"gain": 0}}, "the gain is 0"),
        ({"C3": {"gain": float("nan")}}, "the gain is nan"),
        ({"C3": {"invert": "no"}}, "use true or false"),
    ],
)
def test_a_channel_setting_is_never_ignored(tmp_path, channels, cause):
    with pytest.raises(InputError, match=cause):
        recording_of(tmp_path, labelled("C3", "X1"), channels)
