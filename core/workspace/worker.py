"""The background process of one campaign. Without arguments, it compiles the solvers."""

import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import filelock

from stylobate.core.campaigns.batches import plan_solver, simulate
from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.execution import execute
from stylobate.core.campaigns.stopping import usual_runs
from stylobate.core.errors import InputError, cause_of
from stylobate.core.motions.record import Record
from stylobate.core.structures.asset import Asset
from stylobate.core.workspace.jobs import ALIVE, CANCEL, ERROR, SHARE, STARTING

_REPORT_SECONDS = 0.5


def _report(campaign: Campaign) -> None:
    """The file grows by a byte for each hundredth of the work. A batch that is cut short is run again."""
    folder, plan = campaign.folder, campaign.plan
    usual = min(usual_runs(plan.error), plan.size) if plan.error else plan.size
    with (folder / SHARE).open("ab", buffering=0) as share:
        while not (folder / CANCEL).exists():
            with suppress(InputError, OSError):
                done = campaign.runs_done + plan_solver(plan).runs_in_hand()
                share.write(b"." * (min(int(100 * done / max(campaign.size, usual)), 99) - share.tell()))
            time.sleep(_REPORT_SECONDS)
    os._exit(0)


def work(folder: Path, queue: Path) -> None:
    cancelled = (folder / CANCEL).exists
    with filelock.FileLock(folder / ALIVE, timeout=5):
        (folder / STARTING).unlink(missing_ok=True)
        while not cancelled():
            try:
                with filelock.FileLock(queue, timeout=1):
                    campaign = Campaign.open(folder)
                    plan_solver(campaign.plan)  # Once, so that both threads have the same one.
                    threading.Thread(target=_report, args=(campaign,), daemon=True).start()
                    execute(campaign)
                return
            except filelock.Timeout:
                continue
            except Exception as error:  # Nobody is watching this process: the page shows the reason.
                (folder / ERROR).write_text(cause_of(error), "utf-8")
                return


def compile_solvers() -> None:
    column = Asset(id="any", name="any", lon=0, lat=0, height_m=5, base_diameter_m=1)
    for model in ("rocking", "dem"):
        simulate(column, model, Record.of("still", 0.01, [0.0] * 10))


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # The dashboard comes first.
    work(Path(sys.argv[1]), Path(sys.argv[2])) if sys.argv[1:] else compile_solvers()
