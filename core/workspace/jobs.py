"""Campaigns in background processes.

Their state is read from their folders, so any tab or command sees it.
"""

import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import filelock

from stylobate.core.campaigns.campaign import LOCK, Campaign
from stylobate.core.errors import InputError

QUEUE, ALIVE, STARTING, CANCEL, ERROR = ".queue", ".alive", ".starting", ".cancel", ".error"
SHARE = ".share"
_START_SECONDS = 60
_WORKER = [sys.executable, "-P", "-m", "stylobate.core.workspace.worker"]

_WITHOUT_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(
    subprocess, "CREATE_NEW_PROCESS_GROUP", 0
)
"""For Windows. Detached, a venv's launcher would open a console for Python, and closing that ends the job."""


@dataclass(frozen=True)
class JobStatus:
    """``state`` is "finished", "running", "waiting", "cancelling", "failed" or "stopped"."""

    state: str
    done: int
    total: int
    error: str = ""
    share: float = 0.0
    """Of the work. It never falls, although the total may grow."""

    @property
    def active(self) -> bool:
        return self.state in ("running", "waiting", "cancelling")


def _held(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        with filelock.FileLock(path, timeout=0.05, poll_interval=0.01):  # Another tab may be looking too.
            return False
    except filelock.Timeout:
        return True
    except OSError:  # On a disk that this process cannot write to.
        return False


def is_active(folder: Path) -> bool:
    try:
        starting = time.time() - (folder / STARTING).stat().st_mtime < _START_SECONDS
    except FileNotFoundError:
        starting = False
    return starting or _held(folder / ALIVE) or _held(folder / LOCK)


def status(campaign: Campaign) -> JobStatus:
    folder, error = campaign.folder, ""
    if not campaign.finished and is_active(folder):
        state = (
            "cancelling" if (folder / CANCEL).exists() else "running" if _held(folder / LOCK) else "waiting"
        )
    elif campaign.finished:
        state = "finished"
    else:
        error = (folder / ERROR).read_text("utf-8") if (folder / ERROR).exists() else ""
        state = "failed" if error else "stopped"
    try:
        done, total = campaign.runs_done, campaign.size
    except InputError as damaged:
        return JobStatus(state, 0, campaign.plan.size, str(damaged))
    share = (folder / SHARE).stat().st_size / 100 if (folder / SHARE).exists() else 0
    return JobStatus(state, done, max(total, done), error, share)


def start(folder: Path, queue: Path) -> None:
    """Jobs that share a ``queue`` run one at a time, each on all cores."""
    if is_active(folder) or Campaign.open(folder).finished:
        return
    for name in (CANCEL, ERROR):
        (folder / name).unlink(missing_ok=True)
    (folder / STARTING).touch()
    process = subprocess.Popen(
        [*_WORKER, str(folder), str(queue)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=_WITHOUT_CONSOLE,
    )
    threading.Thread(target=process.wait, daemon=True).start()


@cache
def compile_solvers() -> None:
    """Fill numba's cache from another process: compiling holds Python's lock, which would stall a server."""
    subprocess.run(_WORKER, capture_output=True, check=False, creationflags=_WITHOUT_CONSOLE)


def cancel(folder: Path) -> None:
    (folder / CANCEL).touch()
