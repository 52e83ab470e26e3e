"""A real server and a real browser. No host but loopback resolves, and a request for one is counted."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

STYLOBATE = str(Path(sys.executable).with_name("stylobate"))
LAPTOP, PHONE = {"width": 1366, "height": 850}, {"width": 390, "height": 844}
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
STILL = """
const still = new CSSStyleSheet();
still.replaceSync("*, ::before, ::after { animation-duration: 0s !important; transition: none !important }");
document.adoptedStyleSheets = [still];
"""
"""Drawn in software, a waiting page's animations take the processor from the server that it waits for."""
RUNS = Path(__file__).with_name("script_runs.js").read_text()
expect.set_options(timeout=180_000)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(workspace, *flags, port=None, program=(STYLOBATE,), variables=()):
    """Yields the address of a server on loopback. A traceback in its log fails the test."""
    port, log = port or free_port(), Path(workspace).with_suffix(".log")
    command = [*program, "serve", "--no-browser", "--port", str(port), "--workspace", str(workspace), *flags]
    with log.open("w") as output:
        server = subprocess.Popen(
            command, stdout=output, stderr=output, cwd=log.parent, env=os.environ | dict(variables)
        )
    try:
        for _ in range(600):
            assert server.poll() is None, log.read_text()
            try:
                socket.create_connection(("127.0.0.1", port), timeout=1).close()
                break
            except OSError:
                time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


@contextmanager
def chromium():
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    flags = [
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        "--no-proxy-server",
        "--enable-unsafe-swiftshader",
        "--disable-gpu-compositing",
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=flags)
        yield browser
        browser.close()


def top(locator):
    return locator.first.bounding_box()["y"]


class Visitor:
    """One person, with a browser profile of their own."""

    def __init__(
        self, browser, address, viewport=LAPTOP, scheme="light", maps=True, charts=None, locale=None
    ):
        self.address, self.outside = address, []
        self.context = browser.new_context(viewport=viewport, color_scheme=scheme, locale=locale)
        self.context.on("request", self._count)  # A route would turn off the cache.
        self.context.add_init_script(STILL + RUNS)
        if not maps:  # Drawn in software they are slow, and they ask nothing of the server.
            self.context.add_init_script("window.stylobate = { plotly: new Promise(() => {}) }")
        self.page = self.context.new_page()
        self.page.set_default_timeout(180_000)
        if not (maps if charts is None else charts):  # Likewise. Their script is asked for, and never comes.
            held = {"patterns": [{"urlPattern": "*/PlotlyChart*.js"}]}
            self.context.new_cdp_session(self.page).send("Fetch.enable", held)

    def _count(self, request):
        if (host := urlsplit(request.url).hostname) not in (None, "127.0.0.1", "localhost"):
            self.outside.append(host)

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        expect(self.page.locator("h1.sty")).to_be_visible()
        return self.settle()

    def settle(self):
        """Wait until the server has answered all that the page asked, and that is drawn."""
        self.page.wait_for_function(
            """() => {
              const idle = !window.runs.awaited && !document.querySelector('[data-stale="true"]') &&
                document.querySelector('[data-test-script-state="notRunning"]');
              window.idlePolls = idle ? (window.idlePolls || 0) + 1 : 0;
              return window.idlePolls > 4 && !(window.idlePolls = 0);
            }""",
            polling=25,
        )
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        return self

    def go(self, title):
        """On a phone the links are in a drawer."""
        links = self.page.locator("[data-testid=stTopNavLink], [data-testid=stSidebarNavLink]")
        links.filter(has_text=title).first.dispatch_event("click")
        return self.settle()

    def press(self, name):
        self.page.locator("button:visible").filter(
            has_text=re.compile(rf"^\s*{re.escape(name)}\s*(expand_more)?$")
        ).first.click()
        return self.settle()

    def choose(self, label, option):
        self.page.get_by_test_id("stSelectbox").filter(
            has=self.page.get_by_text(label, exact=True)
        ).get_by_role("combobox").click()
        self.page.get_by_role("option").filter(has_text=option).first.click()
        return self.settle()

    def type(self, label, value):
        box = self.page.locator(f'input[aria-label="{label}"]')
        box.fill(str(value))
        box.press("Enter")
        return self.settle()

    def unfold(self):
        """Open every panel."""
        while (folded := self.page.locator("details:not([open]) > summary")).count():
            folded.evaluate_all("summaries => summaries.forEach(summary => summary.click())")
            self.settle()
        return self

    def upload(self, *paths):
        finished = self.page.evaluate("window.runs.finished")
        self.page.locator("input[type=file]").first.set_input_files([str(path) for path in paths])
        self.page.wait_for_function("before => window.runs.finished > before", arg=finished)
        expect(self.page.get_by_text(Path(paths[0]).name[:8]).first).to_be_visible()
        return self.settle()

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    @property
    def map(self):
        return self.page.locator('.sty-map[data-ready="true"]')

    @property
    def rows(self):
        return self.page.locator(".sty-list button")

    @property
    def main(self):
        return self.page.get_by_test_id("stMain")

    def click_map_at(self, lon, lat):
        """Shows all first: the map keeps the view that it was first drawn in, whenever that was."""
        self.map.get_by_role("button", name="Show all").click()
        at = self.map.evaluate("(frame, place) => ({...frame.view.map.project(place)})", [lon, lat])
        frame = self.map.bounding_box()
        assert 0 < at["x"] < frame["width"] and 0 < at["y"] < frame["height"], f"{lon}, {lat} is off the map"
        self.map.click(position=at)
        return self.settle()

    def sees(self, words):
        expect(self.main).to_contain_text(words)
        return self
