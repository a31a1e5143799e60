from threading import Event

import pytest

from scorer import InputError
from scorer.review.jobs import Jobs


def finished(jobs, report):
    while not report["done"]:
        report = jobs.report(report["job"])
    return report["value"]


def test_work_shows_its_progress_and_an_abandoned_one_goes_no_further():
    jobs, begun, go_on, saved = Jobs(), Event(), Event(), []

    def work(progress):
        progress("Measuring", 0.4)
        begun.set()
        go_on.wait()
        progress("Saving", 0.9)
        saved.append(True)

    key = jobs.start(work)["job"]
    begun.wait()
    report, waiting = jobs.report(key), jobs.start(lambda progress: 7)
    assert (report["step"], report["share"], waiting["done"]) == ("Measuring", 0.4, False)
    jobs.abandon(key)
    go_on.set()
    with pytest.raises(InputError, match="was stopped"):
        finished(jobs, report)
    assert (saved, finished(jobs, waiting)) == ([], 7)


def test_an_unexpected_failure_reaches_the_page():
    jobs = Jobs()
    with pytest.raises(InputError, match="ZeroDivisionError"):
        finished(jobs, jobs.start(lambda progress: 1 / 0))
