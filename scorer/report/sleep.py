"""The report of a scored night."""

from datetime import datetime
from typing import TYPE_CHECKING

from rules.stages import RULE_SET_NAMES
from scorer.recording.model import UNKNOWN_DATE
from scorer.recording.quality import PROBLEMS
from scorer.report.page import render_page
from scorer.report.sleep_course import course_figure
from scorer.report.sleep_hypnogram import hypnogram_figure
from scorer.report.sleep_tables import lead_rows, rule_use
from scorer.report.sleep_timeline import Timeline
from scorer.sleep import metrics_catalogue
from scorer.sleep.patterns import each_pattern

if TYPE_CHECKING:
    from scorer.sleep.result import SleepResult


def sleep_report(result: "SleepResult") -> str:
    """The whole report, as one HTML page that needs no network."""
    recording = result.measurements.recording
    timeline = Timeline(result.hypnogram, recording.start)
    return render_page(
        "sleep.html",
        title=f"Sleep report: {recording.name}",
        simulated=recording.simulated,
        result=result,
        recording=recording,
        started=_started(recording.start),
        rule_set=RULE_SET_NAMES[result.knowledge.rule_set],
        timeline=timeline,
        metrics=result.metrics,
        catalogue=metrics_catalogue,
        patterns=each_pattern(result.patterns),
        hypnogram_figure=hypnogram_figure(result, timeline),
        course_figure=course_figure(result, timeline),
        rule_use=rule_use(result),
        leads=lead_rows(result.measurements),
        problems=PROBLEMS,
    )


def _started(start: datetime | None) -> str:
    if start is None:
        return "Start time unknown"
    day = "" if start.date() == UNKNOWN_DATE else f" on {start:%Y-%m-%d}"
    return f"Started{day} at {start:%H:%M:%S}"
