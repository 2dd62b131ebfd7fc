"""Published pages in headless Chromium, on loopback. `scripts/player` runs these."""

import io
import os
import re
import shutil
import subprocess
import time
from contextlib import ExitStack

import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

HEADWAY = os.environ["HEADWAY"]
PATIENCE = 180
QUIET = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def headway(*arguments, cwd=None):
    done = subprocess.run(
        [HEADWAY, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


class Visit:
    """One tab. Widgets are found by their labels, and anything that goes wrong is kept."""

    def __init__(self, page):
        self.page, self.frame, self.requests, self.errors = page, page.main_frame, [], []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))

    def open(self, address):
        self.page.goto(address)
        return self.ready()

    def ready(self):
        self.frame.wait_for_selector("#cover[hidden], #status.failure", state="attached")
        assert self.frame.is_hidden("#cover"), self.frame.inner_text("#status")
        return self

    def report(self):
        return self.frame.evaluate("() => headway.report()")

    def until(self, holds):
        deadline = time.monotonic() + PATIENCE
        while not holds(report := self.report()):
            assert time.monotonic() < deadline, (report["address"], self.errors)
        return report

    def has(self, part):
        return self.until(lambda report: part in report["address"].split("&"))

    def summaries(self):
        return self.until(lambda report: all(report["summaries"]))["summaries"]

    def edges(self, label):
        def last(report):
            return [own["edges"] for own in report["widgets"] if own["label"] == label][-1:]

        self.until(last)
        # A menu takes a frame to find its size.
        self.report()
        return last(self.report())[0]

    def point(self, label, along=0.5):
        left, top, right, bottom = self.edges(label)
        return left + along * (right - left), (top + bottom) / 2

    def click(self, label, along=0.5):
        self.page.mouse.move(*self.point(label, along))
        self.report()
        self.page.mouse.down()
        self.page.mouse.up()

    def tap(self, label, along=0.5):
        self.page.touchscreen.tap(*self.point(label, along))

    def touch(self, kind, *fingers):
        self.session = getattr(self, "session", None) or self.page.context.new_cdp_session(
            self.page
        )
        points = [{"x": x, "y": y, "id": index} for index, (x, y) in enumerate(fingers)]
        self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        self.report()

    def picture(self):
        return Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")


@pytest.fixture(scope="session")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "install chromium, or name it in CHROMIUM"
    with sync_playwright() as playwright:
        flags = [*QUIET, "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def tab(browser):
    """Opens a tab, in a profile of its own."""
    with ExitStack() as stack:

        def opened(width=960, height=600, **options):
            context = browser.new_context(viewport={"width": width, "height": height}, **options)
            stack.callback(context.close)
            return Visit(context.new_page())

        yield opened


@pytest.fixture
def serve(tmp_path):
    """Starts `headway publish --serve`, and returns its address."""
    with ExitStack() as stack:

        def started(*arguments):
            command = [HEADWAY, "publish", *map(str, arguments), "--serve"]
            server = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True)
            stack.enter_context(server)
            stack.callback(server.terminate)
            found = (re.search(r"http://127\.0\.0\.1:\d+/", line) for line in server.stdout)
            return next(filter(None, found))[0]

        yield started
