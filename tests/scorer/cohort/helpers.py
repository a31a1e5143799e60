"""Short simulated nights."""

import shutil
from functools import cache

from scorer.cohort import workers
from scorer.sleep.simulator import simulate_night

STAGES = ("W",) * 3 + ("S2",) * 3 + ("S4",) * 3 + ("R",) * 3


@cache
def _night(seed):
    return simulate_night(stages=STAGES, seed=seed, rate_hz=100)


def write_night(path, seed=0):
    """Six minutes, with `NAME.stages.csv` and `NAME.events.csv` beside them."""
    return _night(seed).write(path)


def copy_night(path, names):
    return [shutil.copy(path, path.with_name(name)) for name in names]


def work_in_this_process(monkeypatch):
    """Spare a test the start of worker processes, which test_workers.py covers."""

    def run(work, tasks, jobs):
        yield from enumerate(map(work, tasks))

    monkeypatch.setattr(workers, "_run_locally", run)
