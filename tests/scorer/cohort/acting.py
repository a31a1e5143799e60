"""Work for worker processes. It imports little, so that they start quickly."""

import os
import time
from pathlib import Path

from scorer.errors import InputError


def act(task):
    """Behave as the task says, and otherwise give it back with this process's id."""
    if task == "crash":
        os._exit(3)
    if task == "refuse":
        raise InputError("night.edf: is no recording.")
    if task == "fault":
        raise KeyError("stage")
    if isinstance(task, Path):
        task.write_text(str(os.getpid()), encoding="utf-8")
        time.sleep(600)
    return task, os.getpid()
