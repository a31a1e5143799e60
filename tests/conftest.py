"""Shared fixtures: the public recordings, the command line, and the rule that CI skips nothing."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from scorer.cli.main import main

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("SOMNORULES_DATA", ROOT.parent / "shared" / "data"))
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not DATA.is_dir():
        pytest.skip("the public recordings are absent: set SOMNORULES_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def chromium():
    """The browser's program."""
    chosen = os.environ.get("SOMNORULES_CHROMIUM")
    program = next(filter(None, map(shutil.which, [chosen] if chosen else BROWSERS)), None)
    return program or pytest.skip("no Chromium: put it on PATH, or set SOMNORULES_CHROMIUM")


@dataclass
class Ran:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run `somnorules` with the given arguments, in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["somnorules", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Ran(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))


def _fail_a_skip_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report
