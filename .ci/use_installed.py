"""Use an installed somnorules as a user would: its data files, `demo`, `explain` and `review`."""

import re
import subprocess
import sys
import urllib.request
from importlib.resources import files
from pathlib import Path
from urllib.parse import urljoin

COMMAND = str(Path(sys.executable).with_name("somnorules"))


def check_data_files(checkout: Path) -> None:
    """Every rule, template, script and model of the checkout must be in the package."""
    for package in ("detectors", "rules", "scorer"):
        installed = Path(str(files(package)))
        if installed.is_relative_to(checkout):
            sys.exit(f"{package} is imported from the checkout")
        for path in (checkout / package).rglob("*.*"):
            name = path.relative_to(checkout / package)
            if path.suffix != ".pyc" and not (installed / name).exists():
                sys.exit(f"{package}/{name} is missing from the package")


def check_review(folder: str) -> None:
    """The station starts, and serves its page and the page's scripts."""
    arguments = [COMMAND, "review", folder, "--no-browser", "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"http://127\.0\.0\.1:\S+", line) for line in server.stdout or ())
            address = next(filter(None, found))
            browser = urllib.request.build_opener(
                urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
            )
            page = browser.open(address[0], timeout=60)
            [script, *_] = re.findall(r'<script[^>]* src="([^"]+)"', page.read().decode())
            browser.open(urljoin(page.url, script), timeout=60).read()
        finally:
            server.terminate()


if __name__ == "__main__":
    check_data_files(Path(sys.argv[1]))
    subprocess.run([COMMAND, "demo", "--out", "demo"], check=True)
    subprocess.run([COMMAND, "explain", "demo", "100"], check=True, stdout=subprocess.DEVNULL)
    check_review("demo")
    print(f"The installed package works on Python {sys.version.split()[0]}.")
