"""The public names are a promise, so each one must load and be in the manual."""

import subprocess
import sys
from pathlib import Path

import scorer

MANUAL = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")


def test_every_public_name_loads_and_is_documented():
    for name in scorer.__all__:
        assert getattr(scorer, name)
        assert f"`{name}" in MANUAL


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, scorer.cli.main; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {"numpy", "pandas", "pydantic", "experta"}.isdisjoint(loaded.stdout.split())
