"""The range of a rate: its doubts as standard deviations of its logarithm, and draws that assets share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.geography import EARTH_RADIUS_KM, unit_vectors
from stylobate.core.quantities import TAILS, Array
from stylobate.core.risk.capacity_doubts import (
    DEM_DOUBT,
    OTHER_MODEL_DOUBT,
    capacity_doubts,
    is_dem_in_pgv,
)
from stylobate.core.structures.asset import Portfolio

DOUBTS = ("hazard", "sampling", "model", "fit", "sizes", "ground", "condition", "magnitude")
"""The hazard's logic tree; its sampling of events; the structural model; a fit's or the formula's error; the
sizes; the ground; condition that is not recorded; and the effect of magnitude."""

SHARED_HAZARD, HAZARD_REACH_KM = 0.5, 150.0
"""The share of the tree's variance that moves all places together, and how far the rest does."""

_EDGE = float(ndtri(TAILS[1]))
_WIDEST = 1e3
_WAVES = 32


def log_spread(rate: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """For a lognormal with this interval, if there is one: ln(its median / ``rate``), and its sigma."""
    with np.errstate(divide="ignore", invalid="ignore"):
        below, above = (
            np.nan_to_num(np.log(np.clip(end / rate, 1 / _WIDEST, _WIDEST))) for end in (low, high)
        )
    return (above + below) / 2, (above - below) / (2 * _EDGE)


def with_ranges(table: pd.DataFrame, portfolio: Portfolio, fragilities: Sequence[Fragility]) -> pd.DataFrame:
    """Add the doubts about each median, and ``maf_p05`` and ``maf_p95``, to rows that have the other doubts.

    ``steepness`` is how fast ln(rate) falls with ln(median), and ``skew`` the hazard's median over its mean.
    Unrecorded condition raises the upper end alone.
    """
    steepness = table.pop("steepness").to_numpy()
    for name, usual in (("magnitude", np.nan), ("doubt_ground", 0.0)):
        table[name] = table.get(name, usual)
    doubts = capacity_doubts(table, portfolio, fragilities)
    table["doubt_model"] = steepness * doubts.model
    table["doubt_fit"] = np.hypot(table["doubt_fit"], steepness * doubts.formula)
    table["doubt_sizes"] = steepness * doubts.sizes
    table["doubt_magnitude"] = steepness * doubts.magnitude
    table["doubt_condition"] = steepness * np.hypot(doubts.weakening, doubts.condition)
    sigma = np.linalg.norm(table[[f"doubt_{name}" for name in DOUBTS if name != "condition"]], axis=1)
    upwards = steepness * doubts.weakening + _EDGE * np.hypot(sigma, steepness * doubts.condition)
    rate = table["maf"].to_numpy()
    middle = rate * np.exp(table.pop("skew").to_numpy())
    table["maf_p05"] = np.minimum(middle * np.exp(-_EDGE * sigma), rate)
    # With no event that does it harm, only the sampling of events bounds the rate.
    table["maf_p95"] = np.where(
        rate > 0, np.maximum(middle * np.exp(upwards), rate), table.pop("unseen_rate").fillna(0)
    )
    lessened = reducible_doubts(table)
    table["doubt_reducible"] = np.linalg.norm(lessened, axis=1)
    whole = sigma**2 + table["doubt_condition"] ** 2
    table["doubt_irreducible"] = np.sqrt(np.maximum(whole - table["doubt_reducible"] ** 2, 0))
    table["largest_reducible"] = lessened.columns[lessened.fillna(0).to_numpy().argmax(axis=1)]
    return table


def reducible_doubts(rows: pd.DataFrame) -> pd.DataFrame:
    """The part of the doubt that each kind of work would remove.

    A study of the site leaves what the tree's branches do to all places. A campaign leaves the DEM's own
    doubt, and nothing removes that about magnitude.
    """
    other_model = ~is_dem_in_pgv(rows["model"].to_numpy(), rows["im"].to_numpy())
    beyond_dem = other_model * rows["doubt_model"] * np.sqrt(1 - (DEM_DOUBT / OTHER_MODEL_DOUBT) ** 2)
    parts = {
        "ground": rows["doubt_ground"],
        "condition": rows["doubt_condition"],
        "sizes": rows["doubt_sizes"],
        "model": np.hypot(rows["doubt_fit"], beyond_dem),
        "hazard": np.hypot(np.sqrt(1 - SHARED_HAZARD) * rows["doubt_hazard"], rows["doubt_sampling"]),
    }
    return pd.DataFrame(parts)


def chance_above(rows: pd.DataFrame, rate: float) -> Array:
    """That each row's true rate is over this one."""
    low, high = (np.log(np.maximum(rows[end].to_numpy(float), 1e-15)) for end in ("maf_p05", "maf_p95"))
    return ndtr(((low + high) / 2 - np.log(rate)) / np.maximum((high - low) / (2 * _EDGE), 1e-9))


def _regional(lon: Array, lat: Array, count: int, random: np.random.Generator) -> Array:
    """Smooth fields of unit variance, of shape (places, draws)."""
    phases = (
        unit_vectors(lon, lat) @ random.standard_normal((3, _WAVES)) * (EARTH_RADIUS_KM / HAZARD_REACH_KM)
    )
    waves = np.hstack([np.cos(phases), np.sin(phases)]).astype(np.float32) / np.float32(np.sqrt(_WAVES))
    return waves @ random.standard_normal((2 * _WAVES, count), np.float32)


def common_draws(rows: pd.DataFrame, count: int) -> Array:
    """Rates of shape (rows, draws), for one limit state of assets with ``lon`` and ``lat``.

    A model's doubt moves together all the assets that rest on it, and the hazard's those that lie near.
    """
    random = np.random.default_rng(0)
    doubt = {name: rows[f"doubt_{name}"].to_numpy(np.float32)[:, None] for name in DOUBTS}
    everywhere, dem, other = random.standard_normal((3, count), np.float32)
    regional = _regional(rows["lon"].to_numpy(), rows["lat"].to_numpy(), count, random)
    hazard = np.sqrt(SHARED_HAZARD) * everywhere + np.sqrt(1 - SHARED_HAZARD) * regional
    model = np.where(is_dem_in_pgv(rows["model"].to_numpy(), rows["im"].to_numpy())[:, None], dem, other)
    own = np.linalg.norm([doubt[name] for name in ("fit", "sizes", "ground", "condition")], axis=0)
    logs = own * random.standard_normal((len(rows), count), np.float32)
    logs += doubt["hazard"] * hazard + doubt["sampling"] * regional + doubt["model"] * model
    logs += doubt["magnitude"] * random.standard_normal(count, np.float32)
    middle = np.sqrt(rows["maf_p05"].to_numpy(float) * rows["maf_p95"].to_numpy(float))
    return middle[:, None] * np.exp(logs)
