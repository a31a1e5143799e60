import shutil

import edfio
import pytest

from tests.scorer.review.helpers import ORIGIN, PORT, TOKEN, Refused, Tab, client_for


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this account may not make symbolic links")


@pytest.mark.parametrize("prefix", ["", "/wrong", f"/{TOKEN}x", f"/{TOKEN[:-1]}", "/é"])
@pytest.mark.parametrize("path", ["/", "/main.js", "/api/recordings"])
def test_nothing_is_served_without_the_token(tab, prefix, path):
    assert tab.client.get(f"{ORIGIN}/{TOKEN}{path}").status_code == 200
    refused = tab.client.get(f"{ORIGIN}{prefix}{path}")
    assert refused.status_code == 403
    assert TOKEN not in refused.text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"clinic.test:{PORT}", "Origin": f"http://clinic.test:{PORT}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://clinic.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(tab, headers):
    tab.client.headers.update(headers)
    assert tab.client.get("api/recordings").status_code == 403


def test_a_write_needs_an_origin(folder, tab):
    del tab.client.headers["Origin"]
    path = f"api/nights/{tab.key}/review/stage?stamp={tab.view['stamp']}"
    refused = tab.client.post(path, json={"revision": 0, "first": 1, "stages": ["R"]})
    assert refused.status_code == 403
    assert not (folder / "night.corrections.sqlite").exists()


def test_the_browser_is_told_to_keep_nothing_and_load_nothing_from_elsewhere(tab):
    headers = tab.client.get("").headers
    assert headers["Cache-Control"] == "no-store"
    assert "default-src 'self'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "path",
    [
        "..%2Fapp.py",
        "..%5Capp.py",
        "docs",
        "openapi.json",
        "api/nights/..%2Fprivate.txt/setup",
        "api/nights/{key}/export/night.npz",
        "api/nights/{key}/export/..%2F..%2F..%2Fprivate.txt",
        "api/nights/{key}/export/..%5C..%5C..%5Cprivate.txt",
    ],
)
def test_no_path_is_taken_from_the_page(folder, tab, path):
    (folder.parent / "private.txt").write_text("private", "utf-8")
    shutil.copytree(folder / "result", folder / "night.review" / "export")
    assert tab.client.get(path.format(key=tab.key)).status_code in (400, 404)


def test_links_out_of_the_folder_are_left_out_and_named(folder):
    outside = shutil.copytree(folder, folder.parent / "other ward")
    link(folder / "linked.edf", outside / "night.edf")
    link(folder / "ward", outside)
    answer = client_for(folder).get("api/recordings").json()
    assert [row["name"] for row in answer["recordings"]] == ["night.edf"]
    assert sorted(warning.split()[0] for warning in answer["warnings"]) == ["linked.edf", "ward"]


@pytest.mark.parametrize("name", ["night.patient.yaml", "night.corrections.sqlite", "night.review"])
def test_a_companion_that_links_out_is_neither_read_nor_written(folder, name):
    link(folder / name, folder.parent / "elsewhere")
    with pytest.raises(Refused, match="outside the opened folder"):
        Tab(client_for(folder))
    assert not (folder.parent / "elsewhere").exists()


def test_no_name_from_the_header_reaches_an_export(folder):
    edf = edfio.read_edf(folder / "night.edf", lazy_load_data=False)
    edf.patient = edfio.Patient(name="Quillfeather_Ada", code="Quillfeather77")
    edf.set_annotations([edfio.EdfAnnotation(5, None, "Mrs Quillfeather turns over")])
    edf.write(folder / "night.edf")
    tab = Tab(client_for(folder))
    tab.score(diagnosis="<b>UWS</b>")
    tab.stage(1, "R")
    tab.job("export", {})
    written = [path for path in (folder / "night.review").rglob("*") if path.is_file()]
    written += [folder / "night.corrections.sqlite", folder / "night.patient.yaml"]
    assert len(written) > 10
    assert [path for path in written if b"Quillfeather" in path.read_bytes()] == []
    assert "&lt;b&gt;UWS" in (folder / "night.review/export/report.html").read_text("utf-8")
