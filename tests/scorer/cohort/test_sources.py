"""Manifests, and folders paired by name."""

from pathlib import Path

import edfio
import pytest

from scorer.cohort.nights import Night, result_names
from scorer.cohort.source import read_cohort
from scorer.errors import InputError

SAMPLES = Path(__file__).parents[3] / "sample_configs"


def lay_out(folder, *names):
    """Empty files, but for the EDF hypnograms, which only their content tells from recordings."""
    for name in names:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        if name.lower().endswith(("hypnogram.edf", "sleepscoring.edf")):
            edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 30, "Sleep stage W")]).write(path)
    return folder


def pairs(folder):
    nights = read_cohort(folder).nights
    return {n.name: n.reference and n.reference.relative_to(folder).as_posix() for n in nights}


def manifest(folder, text, encoding="utf-8"):
    (folder / "manifest.csv").write_text(text, encoding=encoding)
    return folder / "manifest.csv"


def test_sleep_edf_as_it_comes(tmp_path):
    expected = {
        "sleep-cassette/SC4001E0-PSG.edf": "sleep-cassette/SC4001EC-Hypnogram.edf",
        "sleep-cassette/SC4002E0-PSG.edf": "sleep-cassette/SC4002EC-Hypnogram.edf",
        "sleep-cassette/SC4261F0-PSG.edf": "sleep-cassette/SC4261FM-Hypnogram.edf",
        "sleep-telemetry/ST7011J0-PSG.edf": "sleep-telemetry/ST7011JP-Hypnogram.edf",
    }
    lay_out(tmp_path, *expected, *expected.values(), "RECORDS", "SC-subjects.xls")
    assert pairs(tmp_path) == expected
    groups = [night.group for night in read_cohort(tmp_path).nights]
    assert groups == ["sleep-cassette"] * 3 + ["sleep-telemetry"]


def test_hmc_as_it_comes(tmp_path):
    endings = (".edf", "_sleepscoring.edf", "_sleepscoring.txt")
    lay_out(tmp_path, *(f"recordings/SN00{n}{end}" for n in (1, 2) for end in endings))
    assert pairs(tmp_path) == {
        f"recordings/SN00{n}.edf": f"recordings/SN00{n}_sleepscoring.edf" for n in (1, 2)
    }
    assert read_cohort(tmp_path).unpaired == ()


@pytest.mark.parametrize(
    ("recording", "reference"),
    [
        ("night.edf", "night.stages.csv"),
        ("Ночь.2.EDF", "ночь.2.Stages.CSV"),
        ("night.bdf", "night.eannot"),
        ("night_raw.fif.gz", "night.stages.csv"),
        ("edfs/shhs1-200001.edf", "annotations/shhs1-200001-nsrr.xml"),
        ("sub-1/eeg/sub-1_task-sleep_eeg.edf", "sub-1/eeg/sub-1_task-sleep_events.tsv"),
        ("excerpt1.edf", "Hypnogram_excerpt1.txt"),
    ],
)
def test_other_names(tmp_path, recording, reference):
    assert pairs(lay_out(tmp_path, recording, reference)) == {recording: reference}


def test_a_similar_name_is_no_pair(tmp_path):
    lay_out(tmp_path, "night1.edf", "night10.stages.csv", "night1.model-stages.csv", "._night1.edf")
    assert pairs(tmp_path) == {"night1.edf": None}
    assert read_cohort(tmp_path).unpaired == ("night10.stages.csv",)


def test_a_reference_never_goes_to_a_namesake_in_another_folder(tmp_path):
    lay_out(tmp_path, "a/night.edf", "a/night.stages.csv", "b/night.edf")
    assert pairs(tmp_path) == {"a/night.edf": "a/night.stages.csv", "b/night.edf": None}


def test_two_equal_candidates_are_not_guessed_between(tmp_path):
    lay_out(tmp_path, "night.edf", "first/night.stages.csv", "second/night.stages.csv")
    (night,) = read_cohort(tmp_path).nights
    assert night.reference is None
    assert "first/night.stages.csv and second/night.stages.csv" in night.doubt


def test_a_reference_that_fits_two_recordings_goes_to_the_one_of_its_very_name(tmp_path):
    lay_out(tmp_path, "SC4001E0.edf", "SC4001E1.edf", "SC4001E1.stages.csv")
    assert pairs(tmp_path) == {"SC4001E0.edf": None, "SC4001E1.edf": "SC4001E1.stages.csv"}


def test_profile_and_marks_are_found_by_name(tmp_path):
    lay_out(tmp_path, "a.edf", "a.patient.yaml", "a.spindles.csv", "a.k-complexes.csv", "b.edf")
    a, b = read_cohort(tmp_path, patient=tmp_path / "all.yaml").nights
    assert (a.patient.name, b.patient.name) == ("a.patient.yaml", "all.yaml")
    assert {kind: path.name for kind, path in a.marks.items()} == {
        "spindle": "a.spindles.csv",
        "k_complex": "a.k-complexes.csv",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_manifest_from_a_spreadsheet(tmp_path, encoding):
    lay_out(tmp_path, "site/Ночь.edf")
    text = (
        "Our study\n\nRecording;Group;Epoch_s;Marks_to_s\nsite\\ночь.EDF;ward 1;20,0;999,5\n;;;\n"
    )
    (night,) = read_cohort(manifest(tmp_path, text, encoding)).nights
    assert night.recording.samefile(tmp_path / "site" / "Ночь.edf")
    assert (night.group, night.epoch_s, night.marks_to_s) == ("ward 1", 20, 999.5)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("file\na.edf\n", "no header with the columns recording"),
        ("recording,epoch_s\na.edf,25\n", "line 2: epoch_s is 25"),
        ("recording\na.edf\nb.edf\nsub/../a.edf\n", "line 4: repeats line 2"),
        ("recording,group\n,x\n", "line 2: recording is empty"),
        ("recording,marks_from_s,marks_to_s\na.edf,9,5\n", "line 2: marks_to_s is not after"),
    ],
)
def test_a_faulty_manifest_is_refused_with_its_line(tmp_path, text, says):
    with pytest.raises(InputError, match=says):
        read_cohort(manifest(lay_out(tmp_path, "a.edf", "sub/c.edf"), text))


def test_a_misspelt_column_and_a_repeated_recording_are_pointed_out(tmp_path):
    cohort = read_cohort(manifest(tmp_path, "recording,pateint,group\na.edf,p,x\na.edf,p,y\n"))
    assert "Did you mean patient?" in cohort.warnings[0]
    assert "a.edf is in 2 rows" in cohort.warnings[1]


@pytest.mark.parametrize("name", ["cohort-manifest.csv", "events-manifest.csv"])
def test_sample_manifests_name_files_of_the_public_recordings(data, name):
    cohort = read_cohort(SAMPLES / name, root=data / "sleep")
    files = [f for n in cohort.nights for f in (n.recording, n.reference, *n.marks.values()) if f]
    assert cohort.warnings == ()
    assert len(files) == 2 * len(cohort.nights) and all(file.is_file() for file in files)


def test_result_names_are_distinct_portable_and_independent_of_order():
    names = ["a/night.edf", "b/NIGHT.edf", "a/night.bdf", "con.edf", "x:y.edf", "x?y.edf", "ok.edf"]
    nights = [Night(name, Path("/data", name)) for name in names]
    folders = result_names(nights)
    assert len({folder.casefold() for folder in folders}) == len(names)
    assert (folders[3], folders[4][:4], folders[6]) == ("_con", "x_y-", "ok")
    assert result_names(nights[::-1]) == folders[::-1]
