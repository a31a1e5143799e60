"""`somnorules inspect`."""

import numpy as np
from scipy.signal import lfilter

from tests.scorer.recording.helpers import Wave, labelled, noise, write_edf


def eeg(seed):
    return lfilter([1], [1, -0.9], noise(120, rms=8, seed=seed))


def test_it_shows_channels_montage_and_quality_but_no_names(cli, tmp_path):
    fallen = np.where(np.arange(12_000) < 6000, eeg(1), 0)
    waves = [Wave("C3", eeg(0)), Wave("C4-M1", fallen), Wave("M2", eeg(2)), Wave("[b]", eeg(3))]
    notes = {0: b"+30\x14Lights off\x14Ivanov coughs\x14\0"}
    ran = cli("inspect", write_edf(tmp_path, waves, patient="1 M X Ivanov", notes=notes))
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert ran.status == 0
    assert "Start 2021-04-24 23:30:00" in lines
    assert "Lights off 0:00:30 from the start" in lines
    assert "[b] other 100 Hz uV" in lines
    assert "EEG C3-M2 central, made as [C3] - [M2]" in lines
    assert "Chin EMG none" in lines
    assert "C4-M1 flat 60 s (50.0 %) 0:01:00-0:02:00" in lines
    assert "Ivanov" not in ran.out + ran.err


def test_it_explains_a_wrong_unit_and_the_line_it_suggests_is_a_profile(cli, tmp_path):
    path = write_edf(tmp_path, [Wave("ЭЭГ", eeg(0), unit="mV")])
    ran = cli("inspect", path)
    assert ran.status == 0
    assert "Sleep cannot be scored: no EEG is left." in ran.err
    (tmp_path / "p.yaml").write_text(ran.err.split("`")[1], encoding="utf-8")
    mended = cli("inspect", path, "--patient", tmp_path / "p.yaml")
    assert "unit from the profile" in mended.out
    assert "Signal quality" in mended.out
    assert "far too" not in mended.err


def test_without_eeg_it_says_how_to_name_one(cli, tmp_path):
    ran = cli(
        "inspect",
        write_edf(tmp_path, labelled("X1", "X2"), stamps=range(0, 20, 2), reserved="EDF+D"),
    )
    assert ran.status == 0
    assert "role: eeg" in ran.err


def test_quality_can_be_skipped(cli, tmp_path):
    ran = cli("inspect", write_edf(tmp_path, [Wave("C3-M2", eeg(0))]), "--no-quality")
    assert (ran.status, ran.err) == (0, "")
    assert "Signal quality" not in ran.out


def test_an_unreadable_file_ends_in_one_message(cli, tmp_path):
    ran = cli("inspect", write_edf(tmp_path, records=99))
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
