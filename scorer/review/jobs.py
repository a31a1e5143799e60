"""Long work in the background, one piece at a time, with progress that the page can ask for."""

import logging
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Lock, Thread
from typing import Any

from scorer.errors import InputError
from scorer.progress import Progress

Work = Callable[[Progress], Any]
_REMEMBERED_JOBS = 32
_ANSWER_WITHIN_S = 0.2


class _AbandonedError(Exception):
    """Ends work that nobody waits for any more."""


@dataclass
class _Job:
    step: str = "Waiting for other work to end"
    share: float = 0.0
    value: Any = None
    error: Exception | None = None
    abandoned: bool = False
    ended: Event = field(default_factory=Event)

    def progress(self, step: str, share: float) -> None:
        if self.abandoned:
            raise _AbandonedError
        self.step, self.share = step, share


class Jobs:
    """Its threads are daemons: files are written whole or not at all, so Ctrl-C need not wait."""

    def __init__(self) -> None:
        self._jobs: dict[str, _Job] = {}
        self._listing = Lock()
        self._turn = Lock()

    def start(self, work: Work) -> dict[str, Any]:
        """Begin the work, and answer as `report` does."""
        key, job = secrets.token_hex(8), _Job()
        with self._listing:
            ended = [old for old, each in self._jobs.items() if each.ended.is_set()]
            for old in ended[:-_REMEMBERED_JOBS]:
                del self._jobs[old]
            self._jobs[key] = job
        Thread(target=self._run, args=(job, work), daemon=True).start()
        return self.report(key)

    def report(self, key: str) -> dict[str, Any]:
        """The work's value or, after a short wait, its progress. Its error is raised here."""
        if (job := self._jobs.get(key)) is None:
            raise InputError("That work is no longer known. Start it again.")
        if not job.ended.wait(_ANSWER_WITHIN_S):
            return {"job": key, "done": False, "step": job.step, "share": job.share}
        if job.error:
            raise job.error
        return {"job": key, "done": True, "value": job.value}

    def abandon(self, key: str) -> None:
        """Stop the work at its next report of progress."""
        if job := self._jobs.get(key):
            job.abandoned = True

    def _run(self, job: _Job, work: Work) -> None:
        try:
            with self._turn:
                job.progress("Starting", 0.0)
                job.value = work(job.progress)
        except _AbandonedError:
            job.error = InputError("The work was stopped, and nothing was changed.")
        except InputError as error:
            job.error = error
        except Exception as error:
            logging.getLogger(__name__).exception("Work for the review station failed")
            job.error = InputError(f"The work failed unexpectedly ({error!r}).")
        finally:
            job.ended.set()
