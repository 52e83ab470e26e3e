"""Running batches on a Dask cluster. Whatever is wrong with the cluster ends in a message."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from stylobate.core.campaigns.batches import run_batch
from stylobate.core.campaigns.campaign import ENGINE, Campaign
from stylobate.core.campaigns.plan import Plan
from stylobate.core.errors import InputError
from stylobate.core.motions.record import Suite

Batch: TypeAlias = tuple[Campaign, int, pd.DataFrame]

_POLL_SECONDS = 1.0
_RESUME = "What was done is saved: the same command resumes it."


def _remote_batch(engine: int, plan: Plan, suite: Suite | None, rows: pd.DataFrame) -> pd.DataFrame:
    if engine != ENGINE:
        raise InputError("a worker has another release of Stylobate. Install the same one on every machine.")
    return run_batch(plan, suite, rows)


def _greeting() -> None:
    """A machine that cannot load this raises ImportError. In a task, Dask would hide that among others."""


def _records_for(suite: Suite | None, rows: pd.DataFrame) -> tuple[Suite | None, pd.DataFrame]:
    if not suite:
        return None, rows
    needed, renumbered = np.unique(rows["record"], return_inverse=True)
    return Suite(suite.name, tuple(suite.records[index] for index in needed)), rows.assign(record=renumbered)


def _finished(client: Any, futures: list[Any], address: str, patience: float) -> Iterator[Any]:
    """Futures as they finish. A cluster may start its workers on demand, so they are waited for."""
    import distributed

    waiting, idle_since = set(futures), None
    while waiting:
        try:
            done, waiting = distributed.wait(waiting, _POLL_SECONDS, "FIRST_COMPLETED")
            yield from done
        except TimeoutError:
            if client.status != "running":
                raise ConnectionError from None
            if client.nthreads():
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
                message = "The Dask scheduler at %s has no workers. Waiting up to %g s for one."
                logging.getLogger(__name__).warning(message, address, patience)
            elif time.monotonic() - idle_since > patience:
                raise InputError(
                    f"the Dask scheduler at {address} has no workers. Start one with `dask worker "
                    f"{address}`, or wait longer with --wait. {_RESUME}"
                ) from None


def _lacks_stylobate(error: BaseException | None) -> bool:
    return error is not None and (isinstance(error, ImportError) or _lacks_stylobate(error.__cause__))


def on_cluster(batches: list[Batch], address: str, patience: float) -> Iterator[Batch]:
    """Each batch with its results, as they come. ``patience`` is the seconds to wait without any worker."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Stylobate's optional extra: in its folder, run pip install '.[dask]'."
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(f"no Dask scheduler answers at {address}.") from None
    try:
        with client, client.as_current():
            client.run_on_scheduler(_greeting)
            client.run(_greeting, on_error="raise")
            # Each batch carries its records: scattered data would be lost with a worker; a task is retried.
            futures = {}
            for each, number, rows in batches:
                future = client.submit(
                    _remote_batch, ENGINE, each.plan, *_records_for(each.suite, rows), pure=False
                )
                futures[future] = each, number, rows
            for future in _finished(client, list(futures), address, patience):
                each, number, rows = futures.pop(future)
                yield each, number, future.result().assign(record=rows["record"].to_numpy())
    except InputError:
        raise
    except (CancelledError, OSError):
        raise InputError(f"the connection to the Dask scheduler at {address} was lost. {_RESUME}") from None
    except Exception as error:  # Raised on another machine, so it may be of any class.
        if _lacks_stylobate(error):
            cause = "cannot load Stylobate. Install the same release on its scheduler and on every worker"
        else:
            cause = "failed on a batch; its workers' logs say why"
        raise InputError(f"the Dask cluster at {address} {cause}. {_RESUME}") from None
