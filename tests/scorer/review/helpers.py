"""A station to test: in this process as its page would use it, or as a process of its own."""

import subprocess
import sys
from contextlib import contextmanager

from starlette.testclient import TestClient

from scorer.review.app import create_app
from scorer.review.library import Library

TOKEN, PORT = "launch-token", 8123
ORIGIN = f"http://127.0.0.1:{PORT}"
STAGES = ["W"] * 6 + ["S1"] * 3 + ["S2"] * 10 + ["S3"] * 4 + ["S4"] * 5 + ["S2"] * 4 + ["R"] * 8
ALL_MOVEMENT = {"id": "own.all", "priority": 9999, "if": ["eeg_uv >= 0"], "then": "MT"}


def client_for(source):
    """No socket is opened."""
    app = create_app(Library(source), TOKEN, PORT)
    return TestClient(app, base_url=f"{ORIGIN}/{TOKEN}/", headers={"Origin": ORIGIN})


class Refused(Exception):
    def __init__(self, response):
        super().__init__(response.json()["error"])
        self.status = response.status_code


class Tab:
    """What one browser tab knows of the first recording, and the requests that it makes."""

    def __init__(self, client):
        self.client = client
        self.key = self.ask("recordings")["recordings"][0]["key"]
        self.reload()

    def reload(self):
        self.view = self.ask(f"nights/{self.key}")
        self.review = self.view and self.view["review"]
        return self.view

    def ask(self, path, body=None, **query):
        method = "GET" if body is None else "POST"
        response = self.client.request(method, f"api/{path}", json=body, params=query)
        if not response.is_success:
            raise Refused(response)
        return response.json()

    def night(self, path, body=None, **query):
        stamp = self.view["stamp"] if self.view else ""
        return self.ask(f"nights/{self.key}/{path}", body, stamp=stamp, **query)

    def job(self, path, body):
        report = self.night(path, body)
        while not report["done"]:
            report = self.ask(f"jobs/{report['job']}")
        return report["value"]

    def stage(self, first, *stages):
        self.step("stage", first=first, stages=stages)

    def step(self, action, **body):
        self.review = self.night(f"review/{action}", {"revision": self.review["revision"], **body})

    def draft(self, **changes):
        setup = self.night("setup")
        return {"version": setup["version"], "profile": setup["profile"] | changes}

    def score(self, how=(), **changes):
        self.job("score", self.draft(**changes) | dict(how))
        return self.reload()

    def save(self, **changes):
        self.job("profile", self.draft(**changes))
        return self.reload()


@contextmanager
def running(source):
    """`somnorules review` and its address. At the end it is killed, with no chance to tidy up."""
    command = [sys.executable, "-m", "scorer", "review", str(source), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1], process
        finally:
            process.kill()
