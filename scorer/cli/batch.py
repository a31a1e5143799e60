"""`somnorules batch`."""

from typing import Annotated

import typer

from scorer.cli import cohort_options as options
from scorer.cli.console import progress_bar, warn


def batch(
    source: options.Source,
    out: options.Out,
    patient: options.Patient = None,
    rules: options.Rules = "rk",
    epoch_length: Annotated[
        int, typer.Option(metavar="30|20", help="In seconds, for nights without their own.")
    ] = 30,
    root: options.Root = None,
    night_reports: Annotated[bool, typer.Option(help="Write a report for each night.")] = True,
    force: options.Force = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Score many nights, with a table of their metrics and a page of their hypnograms."""
    from scorer.cohort.batch import PAGE, TABLE, score_cohort

    with progress_bar() as progress:
        cohort = score_cohort(
            source,
            out,
            patient=patient,
            rules=rules,
            epoch_s=epoch_length,
            root=root,
            night_reports=night_reports,
            force=force,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    warn(cohort.warnings)
    failed = len(cohort.failures)
    scored = len(cohort.table) - cohort.skipped - failed
    print(f"{scored} scored, {cohort.skipped} skipped as already done, {failed} failed.")
    print(f"Table: {out / TABLE}\nPage: {out / PAGE}")
    options.exit_if_any_failed(cohort.failures)
