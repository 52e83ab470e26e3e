"""Running rows of a plan. A batch is the unit that is scheduled, saved and resumed."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core.campaigns.plan import Plan, check_model
from stylobate.core.errors import InputError
from stylobate.core.motions.matched import Shaking, matched_record
from stylobate.core.motions.record import Record, Suite
from stylobate.core.motions.synthetic import built_in_record, near_fault_record
from stylobate.core.quantities import COLUMNS
from stylobate.core.solvers.interface import Excitation, Solver
from stylobate.core.structures.asset import Asset, Structure

_BATCH_RUNS = {"rocking": (120, 480), "dem": (32, 128)}
_BATCHES_WANTED = 6


@lru_cache(maxsize=16)
def solver_for(
    structure: Structure, model: str, restitution: float | None = None, step: float | None = None
) -> Solver:
    """Raises :class:`InputError` if the structure cannot stand, or is not one that this model takes."""
    check_model(structure, model, restitution, step)
    if model == "rocking":
        from stylobate.core.solvers.rocking import RockingSolver

        return RockingSolver(structure.block, restitution)
    from stylobate.core.solvers.dem.solver import DemSolver

    return DemSolver(structure.assembly, step)


def plan_solver(plan: Plan) -> Solver:
    return solver_for(plan.structure, plan.model, plan.restitution, plan.step)


def batch_size(plan: Plan) -> int:
    """Small enough to share among workers and to lose in a crash; large enough to keep the lanes full."""
    least, most = _BATCH_RUNS[plan.model]
    size = min(max(16 * math.ceil(plan.size / _BATCHES_WANTED / 16), least), most)
    if size < most or plan.error:
        return size
    pairs = math.ceil(plan.size / (2 * most))  # An even number of equal ones, so that no core is left idle.
    return math.ceil(plan.size / (2 * pairs))


def _record(plan: Plan, suite: Suite | None, row: Any) -> Record:
    if plan.kind == "site":
        shaking = Shaking(*plan.earthquakes[row.record][:5])
        return matched_record(shaking, np.random.default_rng([plan.seed, 7, int(row.record)]))
    if plan.by_scenario:
        # Psycharis et al. do not say whether they added the equivalent depth; their results match without it.
        with_depth = plan.kind != "psycharis2013"
        return near_fault_record(
            row.magnitude, row.distance_km, int(row.trace), plan.runs, plan.seed, with_depth, plan.pulse
        )
    return suite.records[row.record] if suite else built_in_record(int(row.record), plan.seed)


def excitations(plan: Plan, suite: Suite | None, rows: pd.DataFrame) -> Iterator[Excitation]:
    """Pairs are scaled by their geometric mean, also when the components are applied one at a time."""
    records: dict[int, Record] = {}
    for row in rows.itertuples():
        if row.record not in records:
            records[row.record] = _record(plan, suite, row)
        record = records[row.record]
        scale = row.level / record.intensity[plan.measure] if "level" in rows else 1.0
        yield Excitation(record, scale, int(row.component), getattr(row, "azimuth", 0.0))


def _described(shaking: list[Excitation], outcomes: pd.DataFrame) -> pd.DataFrame:
    intensities = {
        column: [each.scale * each.record.intensity[m] for each in shaking] for m, column in COLUMNS.items()
    }
    about = {"record_name": [each.record.name for each in shaking], "scale": [each.scale for each in shaking]}
    return pd.concat([pd.DataFrame(intensities), outcomes, pd.DataFrame(about)], axis=1)


def run_batch(plan: Plan, suite: Suite | None, rows: pd.DataFrame) -> pd.DataFrame:
    shaking = list(excitations(plan, suite, rows))
    table = pd.concat(
        [rows.reset_index(drop=True), _described(shaking, plan_solver(plan).run(shaking))], axis=1
    )
    first = [name for name in ("run", "magnitude", "distance_km", "pga_g", "pgv_cms") if name in table]
    last = [name for name in rows if name not in first]
    return table[[*first, *(name for name in table if name not in first + last), *last]]


def simulate(
    subject: Asset | Structure,
    model: str,
    record: Record,
    scale: float = 1.0,
    *,
    restitution: float | None = None,
    azimuth: float = 0.0,
    step: float | None = None,
) -> pd.DataFrame:
    """One record on one structure: a row for the DEM, or one for each horizontal component for rocking."""
    if not (np.isfinite([scale, azimuth]).all() and abs(scale) * record.intensity["PGA"] <= 100):
        raise InputError(
            f"a scale of {scale:g} is not usable: it must be a number, and leave the record under 100 g."
        )
    solver = solver_for(
        subject.structure_for(model) if isinstance(subject, Asset) else subject, model, restitution, step
    )
    components = record.horizontals if model == "rocking" else record.horizontals[:1]
    shaking = [Excitation(record, scale, index, azimuth) for index in range(len(components))]
    table = _described(shaking, solver.run(shaking)).assign(model=model)
    table[list(COLUMNS.values())] = table[list(COLUMNS.values())].abs()
    return table.assign(component=[each.label for each in components]) if model == "rocking" else table
