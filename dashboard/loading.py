"""A page is imported when it is first shown, so that the first need not wait for the others."""

import threading
from collections.abc import Callable
from importlib import import_module
from types import ModuleType

_lock = threading.RLock()
"""Two threads that import the same libraries in different orders can each be handed half of one."""


def view(module: str) -> ModuleType:
    """That module of :mod:`stylobate.dashboard.views`."""
    with _lock:
        return import_module(f"stylobate.dashboard.views.{module}")


def lazily(module: str) -> Callable[[], None]:
    """What shows its page."""
    return lambda: view(module).show()
