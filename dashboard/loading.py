"""A page is imported when it is first shown, and the first page's numbers are ready before its visitor."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType

from stylobate.core.errors import InputError
from stylobate.dashboard.settings import Settings

_lock = threading.RLock()
"""Two threads that import the same libraries in different orders can each be handed half of one."""


def _view(module: str) -> ModuleType:
    with _lock:
        return import_module(f"stylobate.dashboard.views.{module}")


def lazily(module: str) -> Callable[[], None]:
    """What shows the page of that module in :mod:`stylobate.dashboard.views`."""
    return lambda: _view(module).show()


def prepare_first_page(chosen: Settings) -> None:
    """In the background, while the browser starts. Bad input is left for the page to report."""

    def prepare() -> None:
        with _lock, suppress(InputError, OSError):
            _view("portfolio").prepare(chosen.workspace)

    threading.Thread(target=prepare, daemon=True).start()
