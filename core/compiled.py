"""Compiling kernels with numba, and timing them."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_LEAST_TIMED_SECONDS = 0.16
"""Ten ticks of the clock by which Windows counts a thread's time."""


def compiled(**options: Any) -> Callable[[Function], Function]:
    """numba's ``njit``, with its cache wherever there is a folder that it can write to."""

    def decorate(function: Function) -> Any:
        from numba import njit

        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # "no locator available": a read-only install, and no writable home.
            return njit(**options)(function)

    return decorate


def processor_seconds(work: Callable[[], object]) -> float:
    """The time that one call takes on this thread. It is repeated until a coarse clock can tell."""
    started, calls, elapsed = time.thread_time(), 0, 0.0
    while elapsed < _LEAST_TIMED_SECONDS:
        work()
        calls, elapsed = calls + 1, time.thread_time() - started
    return elapsed / calls
