"""The background process of one campaign. Without arguments, it compiles the solvers."""

import os
import sys
from pathlib import Path

import filelock

from stylobate.core.campaigns.batches import simulate
from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.execution import execute
from stylobate.core.motions.record import Record
from stylobate.core.structures.asset import Asset
from stylobate.core.workspace.jobs import ALIVE, CANCEL, ERROR, STARTING


def work(folder: Path, queue: Path) -> None:
    cancelled = (folder / CANCEL).exists
    with filelock.FileLock(folder / ALIVE, timeout=5):
        (folder / STARTING).unlink(missing_ok=True)
        while not cancelled():
            try:
                with filelock.FileLock(queue, timeout=1):
                    execute(Campaign.open(folder), cancelled=cancelled)
                return
            except filelock.Timeout:
                continue
            except Exception as error:  # Nobody is watching this process: the page shows the reason.
                (folder / ERROR).write_text(str(error) or type(error).__name__, "utf-8")
                return


def compile_solvers() -> None:
    column = Asset(id="any", name="any", lon=0, lat=0, height_m=5, base_diameter_m=1)
    for model in ("rocking", "dem"):
        simulate(column, model, Record.of("still", 0.01, [0.0] * 10))


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # The dashboard comes first.
    work(Path(sys.argv[1]), Path(sys.argv[2])) if sys.argv[1:] else compile_solvers()
