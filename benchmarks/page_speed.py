"""How long a warm page takes to answer, in a real browser that shares the machine with the server."""

import tempfile
import time
from pathlib import Path

import numpy as np
from browsing import Visitor, chromium, serving
from measuring import scattered
from national_scale import write_export

from stylobate.core import api
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import phrase

WATCH = """() => {
  const parts = () => [...document.querySelectorAll('.sty-list, .sty.cards')];
  const watched = () => parts().map(e => e.textContent).join();
  const before = watched();
  window.answered = new Promise(resolve => document.addEventListener('keydown', () => {
    const started = performance.now();
    const observer = new MutationObserver(() => {
      if (watched() !== before) { observer.disconnect(); resolve((performance.now() - started) / 1000); }
    });
    observer.observe(document.body, {subtree: true, childList: true, characterData: true});
  }, {once: true, capture: true}));
}"""


def measure(visitor, title, label, values):
    """From the key that commits a value: until the numbers change, and until the server's last message."""
    shown, finished, frames = [], [], []
    session = visitor.context.new_cdp_session(visitor.page)
    session.send("Network.enable")
    for event in ("Sent", "Received"):
        session.on(
            f"Network.webSocketFrame{event}",
            lambda frame, event=event: frames.append((event, frame["timestamp"])),
        )
    for value in values:
        box = visitor.page.locator(f'input[aria-label="{label}"]')
        box.fill(str(value))
        visitor.page.evaluate(WATCH)
        frames.clear()
        box.press("Enter")
        shown.append(visitor.page.evaluate("window.answered"))
        visitor.settle()
        time.sleep(1)
        finished.append(frames[-1][1] - next(stamp for event, stamp in frames if event == "Sent"))
    print(
        f"{title}: new numbers after {np.median(shown[1:]):.2f} s; last message after "
        f"{np.median(finished[1:]):.2f} s"
    )
    visitor.context.close()


with tempfile.TemporaryDirectory() as name:
    workspace, nation = api.Workspace(Path(name) / "workspace"), scattered(10_000)
    write_export(Path(name) / "export", nation, 5_000_000)
    workspace.save_hazard(api.read_fields(Path(name) / "export"), "fields")
    workspace.save_portfolio(nation, "nation")
    workspace.save_portfolio(scattered(1000), "region", "fields")
    horizons, magnitudes = range(60, 130, 10), np.arange(6.1, 6.75, 0.1).round(1)
    with serving(workspace.folder) as address, chromium() as browser:

        def at(path):
            return Visitor(browser, address).open(path)

        measure(at(""), "Portfolio", "Within, years", horizons)
        measure(
            at("?language=el"),
            "Portfolio, in Greek",
            language_of("el").say(phrase("Within, years")),
            horizons,
        )
        measure(
            at("asset?portfolio=attica&asset=parthenon").press("Assumptions"),
            "Asset",
            "Added modelling dispersion",
            np.arange(1, 8) / 10,
        )
        measure(at("scenario?portfolio=attica"), "What-if, attica", "Magnitude", magnitudes)
        measure(at("scenario?portfolio=region"), "What-if, 1,000 assets", "Magnitude", magnitudes)
        measure(at("?portfolio=nation"), "Portfolio, 10,000 assets", "Within, years", horizons)
