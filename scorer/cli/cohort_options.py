"""What `batch` and `validate` have in common."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

EXIT_SOME_FAILED = 1

Source = Annotated[
    Path, typer.Argument(metavar="MANIFEST|FOLDER", help="A table of recordings, or their folder.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Patient = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The profile for nights without their own.")
]
Rules = Annotated[str, typer.Option(metavar="rk|aasm", help="The rule set.")]
Root = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where a manifest's paths start, if not in its own folder."),
]
Force = Annotated[bool, typer.Option("--force", help="Score again what is already done.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Nights at once; by default one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Score on the Dask cluster at this address.")
]


def exit_if_any_failed(failures: Iterable[tuple[str, str]]) -> None:
    """Print each failed night with its reason, and make the exit status say so."""
    lines = [f"Failed: {name}: {reason}" for name, reason in failures]
    if lines:
        print(*lines, sep="\n", file=sys.stderr)
        raise typer.Exit(EXIT_SOME_FAILED)
