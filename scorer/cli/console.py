"""What every command prints with: results to standard output, the rest to standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from scorer.progress import Progress, silent


def warn(messages: Iterable[str]) -> None:
    """Print each warning on standard error."""
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a progress bar on standard error, where that is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda step, share: bar.update(task, description=step, completed=share)
