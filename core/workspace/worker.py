"""The background process of one campaign."""

import os
import sys
from pathlib import Path

import filelock

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.execution import execute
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


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # The dashboard comes first.
    work(Path(sys.argv[1]), Path(sys.argv[2]))
