"""How soon a command and the first page answer. Usage: start_speed [RELEASE]

RELEASE is another release's command, which takes turns with this one.
"""

import sys
import tempfile
import time
from pathlib import Path

from browsing import LAPTOP, chromium, serving
from measuring import STYLOBATE, in_a_process, in_turns

ROUNDS = 7
WATCH = """
window.seen = {};
const note = (name, selector) => {
  if (name in seen || !document.querySelector(selector)) return;
  seen[name] = null;
  requestAnimationFrame(() => (seen[name] = Date.now() / 1000));
};
new MutationObserver(() => {
  note("answer", "#opening .answer, .sty.lead");
  note("list", ".sty-list button");
  note("map", '.sty-map[data-ready="true"]');
}).observe(document, {subtree: true, childList: true, attributes: true});
"""


def visit(context, address):
    """When the address was asked for, and when the answer, the ranked list and the map were drawn."""
    page = context.pages[0]
    asked = time.time()
    page.goto(address, wait_until="commit")
    page.wait_for_function("window.seen?.list && window.seen?.map", timeout=120_000, polling=500)
    seen = page.evaluate("window.seen")
    context.close()
    return {"asked": asked, **seen}


def new_visitor(browser):
    context = browser.new_context(viewport=LAPTOP)
    context.add_init_script(WATCH)
    context.new_page()
    return context


def starts(program, browser):
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder, "workspace")
        rank = in_a_process(program, "rank", "mediterranean", "--workspace", workspace)[0]
        first = new_visitor(browser)
        started = time.time()
        with serving(workspace, "--no-tiles", program=(program,)) as address:
            cold = visit(first, address)
            later = visit(new_visitor(browser), address)
    parts = "answer", "list", "map"
    return {
        "rank mediterranean": rank,
        **{f"From the command to the {part}": cold[part] - started for part in parts},
        **{f"On a running server, a new visitor's {part}": later[part] - later["asked"] for part in parts},
    }


with chromium() as browser:
    programs = [STYLOBATE, *sys.argv[1:]]
    for program in programs:  # The first start compiles Python's bytecode.
        starts(program, browser)
    in_turns(lambda program: starts(program, browser), programs, ROUNDS)
