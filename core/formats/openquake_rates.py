"""The annual rate of each event of an OpenQuake export.

It is the weight of the event's realization over ``investigation_time`` × ``ses_per_logic_tree_path``, for
enumerated and for sampled logic trees alike.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.formats.field_rows import check_years
from stylobate.core.formats.openquake_files import Export
from stylobate.core.formats.openquake_hdf5 import Hdf5Export
from stylobate.core.formats.tables.fields import Field
from stylobate.core.formats.tables.reader import read_table
from stylobate.core.language.notes import Note, caution
from stylobate.core.quantities import Array

REALIZATION = Field("rlz_id", "integer", "rlzi|ordinal|rlz", low=0)
_WEIGHT_FIELDS = (REALIZATION, Field("weight", required=True, low=0, high=1))


@dataclass(frozen=True, eq=False)
class EventRates:
    """``years`` is the total effective time. Where it is None, the rates are weights that sum to 1."""

    rates: Array
    years: float | None
    notes: tuple[Note, ...] = ()


def _weights(
    exports: dict[str, Export], events: pd.DataFrame, shown: int | None, origin: str
) -> tuple[Array, int]:
    """The weight of each event's realization, and the number of realizations (0 if nothing tells)."""
    if "realizations" not in exports:
        count = int(events["rlz_id"].max()) + 1 if "rlz_id" in events else shown or 0
        if count > 1:
            needed = "realizations file" if "rlz_id" in events else "realizations and events files"
            raise InputError(
                f"{origin}: the run has {count} logic-tree realizations, and their weights are missing. Add "
                f"its {needed}."
            )
        return np.ones(len(events)), count
    table = read_table(exports["realizations"].path, _WEIGHT_FIELDS).checked()
    weights = pd.Series(table.numbers("weight"), table.columns.get("rlz_id"))
    if abs(weights.sum() - 1) > 1e-3 or not weights.index.is_unique:
        raise InputError(
            f"{table.origin}: the weights sum to {weights.sum():g}, not 1. Is a row missing or repeated?"
        )
    if "rlz_id" not in events:
        if np.ptp(weights) > 1e-9:
            raise InputError(
                f"{origin}: the realizations differ in weight, and nothing says which each event belongs "
                "to. Add the events file."
            )
        return np.full(len(events), 1 / len(weights)), len(weights)
    found = weights.reindex(events["rlz_id"])
    if found.isna().any():
        raise InputError(
            f"{table.origin}: no realization {found.index[found.isna()][0]}. The files may come from "
            "different runs."
        )
    return found.to_numpy() / weights.sum(), len(weights)


def _years_per_realization(exports: dict[str, Export]) -> float | None:
    for export in exports.values():
        span, sets = export.number("investigation_time"), export.number("ses_per_logic_tree_path")
        if span and sets:
            return span * sets
    return None


def _total_years(
    each: float | None, whole: float | None, realizations: int, given: float | None, origin: str
) -> float | None:
    """From the time of ``each`` realization, the HDF5 file's ``whole``, and what was ``given``."""
    if (each or whole) and not realizations and given is None:
        raise InputError(
            f"{origin}: nothing says how many logic-tree realizations share the time. Add the run's "
            "realizations file."
        )
    if each and whole and realizations and not math.isclose(whole, each * realizations, rel_tol=1e-6):
        raise InputError(
            f"{origin}: its HDF5 and CSV files state different times, so they come from different runs."
        )
    stated = whole or (each or 0) * realizations
    if given is not None and check_years(given) and stated and not math.isclose(given, stated, rel_tol=1e-6):
        raise InputError(
            f"{origin} states an effective time of {stated:,.0f} years, not {given:,.0f}. Leave out --years."
        )
    return stated or given


def is_one_rupture(events: pd.DataFrame) -> bool:
    return "rup_id" in events and events["rup_id"].nunique() == 1


def event_rates(
    exports: dict[str, Export],
    hdf5: Hdf5Export | None,
    events: pd.DataFrame,
    given_years: float | None,
    origin: str,
) -> EventRates:
    """A scenario export gets no rates, whatever years are given."""
    weights, realizations = _weights(exports, events, hdf5.realizations if hdf5 else None, origin)
    each, whole = _years_per_realization(exports), hdf5.effective_time if hdf5 else None
    is_scenario = is_one_rupture(events) and not each
    years = None if is_scenario else _total_years(each, whole, realizations, given_years, origin)
    if years is None:
        sharing = (
            events.groupby("rlz_id")["event_id"].transform("size").to_numpy() if "rlz_id" in events else 1
        )
        return EventRates(weights / sharing / (weights / sharing).sum(), None)
    if "realizations" in exports:
        return EventRates(weights * realizations / years, years)
    if realizations:  # A branch in which nothing happened leaves no trace in the other files.
        note = caution(
            "no_realizations",
            "The realizations file is missing from {file}, so it was taken to have one logic-tree branch. "
            "If it has others that no event belongs to, the rates are too high: add that file.",
            file=origin,
        )
        return EventRates(weights / years, years, (note,))
    note = caution(
        "no_realizations",
        "{file} has no realizations file: all its events were given the same rate, which is wrong if its "
        "logic-tree branches differ in weight.",
        file=origin,
    )
    return EventRates(weights / years, years, (note,))
