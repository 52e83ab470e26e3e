"""Executing campaigns, on local threads or a Dask cluster. Both run the same batches."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from typing import TypeAlias

import numpy as np

from stylobate.core.campaigns.batches import excitations, plan_solver, run_batch
from stylobate.core.campaigns.campaign import Campaign, locked
from stylobate.core.campaigns.cluster import Batch, on_cluster
from stylobate.core.campaigns.plan import Plan, planned_runs
from stylobate.core.campaigns.stopping import usual_runs
from stylobate.core.compiled import processor_seconds
from stylobate.core.defaults import WORKER_WAIT_SECONDS
from stylobate.core.errors import InputError
from stylobate.core.motions.record import Suite
from stylobate.core.threads import usable_cores

Progress: TypeAlias = Callable[[int, int], None]


def _on_threads(batches: list[Batch], workers: int) -> Iterator[Batch]:
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {
            pool.submit(run_batch, each.plan, each.suite, rows): (each, number)
            for each, number, rows in batches
        }
        for future in as_completed(futures):
            yield *futures.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _pending(campaigns: Sequence[Campaign]) -> list[Batch]:
    """With the long records first."""
    batches = [(each, number, rows) for each in campaigns for number, rows in each.pending().items()]
    return sorted(batches, key=lambda batch: -batch[1] if batch[0].plan.by_scenario else batch[1])


def execute(
    campaigns: Campaign | Sequence[Campaign],
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
    wait: float = WORKER_WAIT_SECONDS,
) -> None:
    """Run whatever is not yet saved. Results depend on neither ``workers`` nor ``scheduler``.

    ``progress`` is called with the runs done and the total, which grows while a campaign is short of its
    error. Once ``cancelled`` is true, work stops after the next batch, and can be resumed. ``wait`` is how
    many seconds a cluster may be without any worker.
    """
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}; it must be 1 or more.")
    unfinished = [
        each for each in ([campaigns] if isinstance(campaigns, Campaign) else campaigns) if not each.finished
    ]
    with ExitStack() as stack:
        for campaign in unfinished:
            stack.enter_context(locked(campaign.folder))
            plan_solver(campaign.plan)  # Whatever cannot stand is refused here, before the first step.
        report = progress or (lambda done, total: None)
        stopped = False
        while not stopped and (batches := _pending(unfinished)):
            total = sum(each.size for each in unfinished)
            done = total - sum(len(rows) for _, _, rows in batches)
            report(done, total)
            results = (
                on_cluster(batches, scheduler, wait)
                if scheduler
                else _on_threads(batches, workers or usable_cores())
            )
            with closing(results):  # type: ignore[type-var]
                for campaign, number, table in results:
                    campaign.save_batch(number, table)
                    report(done := done + len(table), total)
                    if stopped := bool(cancelled and cancelled()):
                        break
        for campaign in unfinished:
            campaign.finish()


def estimate_seconds(plan: Plan, suite: Suite | None = None, workers: int | None = None) -> float:
    """Roughly how long the plan takes on this machine, from a short trial. Collapses make it shorter.

    A plan with an error is taken to need the usual number of runs for it.
    """
    rows, solver = planned_runs(plan, suite), plan_solver(plan)
    if plan.error:
        rows = rows.head(usual_runs(plan.error))
    few = rows.iloc[np.linspace(0, len(rows) - 1, 8).astype(int)]
    sample = list(excitations(plan, suite, few))
    making = (
        processor_seconds(lambda: list(excitations(plan, suite, few))) / len(few) * rows["record"].nunique()
    )
    running = solver.seconds_per_run(sample) * len(rows)
    return (making + running) / (workers or usable_cores())
