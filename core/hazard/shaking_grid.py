"""A published map of shaking, such as a ShakeMap, as a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from stylobate.core.errors import InputError, some_of
from stylobate.core.hazard.other_measure import Expected
from stylobate.core.hazard.reach import within_reach
from stylobate.core.hazard.scenario import LognormalField, Scenario, correlated_field
from stylobate.core.hazard.sites import on_other_ground
from stylobate.core.language.notes import Note, caution, monuments, remark
from stylobate.core.language.phrases import AND, joined, phrase, plural
from stylobate.core.quantities import Array, Measure
from stylobate.core.structures.portfolio import Portfolio

LARGER_OVER_MEAN: dict[Measure, float] = {"PGA": 1.10, "PGV": 1.10}
"""The larger horizontal component over the geometric mean. The Athens 1999 stations give 1.095 for PGA;
that for PGV is ShakeMap's own, after Beyer and Bommer (2006)."""
_USUAL_MAGNITUDE, _USUAL_KM = 6.5, 20.0


@dataclass(frozen=True, eq=False)
class Raster:
    """Values of shape (latitudes, longitudes), both rising; NaN for no value. Longitudes may pass 180°."""

    lon: Array
    lat: Array
    values: Array

    def at(self, lon: Array, lat: Array) -> Array:
        """Bilinear; NaN outside."""
        east = self.lon[0] + (np.asarray(lon) - self.lon[0]) % 360
        interpolate = RegularGridInterpolator((self.lat, self.lon), self.values, bounds_error=False)
        return interpolate(np.column_stack([lat, np.where(np.abs(east - lon) < 1, lon, east)]))


@dataclass(frozen=True, eq=False)
class ShakingGrid:
    """Medians in g and cm/s, and their natural-log deviations.

    They are of the larger horizontal component unless ``is_mean``, and for the ground of ``vs30``.
    """

    label: str
    medians: Mapping[Measure, Raster]
    sigmas: Mapping[Measure, Raster]
    epicentre: tuple[float, float] | None = None
    notes: tuple[Note, ...] = ()
    is_mean: bool = False
    vs30: Raster | None = None
    magnitude: float | None = None
    depth: float | None = None

    @property
    def usual_divisors(self) -> dict[Measure, float]:
        """From the map's component to the geometric mean."""
        return dict.fromkeys(LARGER_OVER_MEAN, 1.0) if self.is_mean else LARGER_OVER_MEAN


def _conversion(grid: ShakingGrid, divisor: Mapping[Measure, float]) -> Note:
    given = (
        phrase("The map gives a mean of the horizontal components.")
        if grid.is_mean
        else phrase("The map gives the larger horizontal component.")
    )
    if all(divisor[measure] == 1 for measure in grid.medians):
        return remark("map_component", joined([given, phrase("It was used as it is.")]))
    each = (phrase("{measure} by {divisor:.2f}", measure=m, divisor=divisor[m]) for m in grid.medians)
    divided = phrase("For the geometric mean it was divided: {divisions}.", divisions=joined(each, AND))
    return remark("map_component", joined([given, divided]))


def _usual(grid: ShakingGrid, vs30: Array) -> Expected:
    """ESHM20's model on this ground. Neither its site term nor its sigma depends on the distance."""
    return Expected.of(
        np.zeros(1), np.array([grid.magnitude or _USUAL_MAGNITUDE]), np.array([_USUAL_KM]), vs30
    )


def scenario_from_grid(
    portfolio: Portfolio,
    grid: ShakingGrid,
    divisors: Mapping[Measure, float] | None = None,
    modelled: Scenario | None = None,
) -> Scenario:
    """``divisors`` replace the usual ones in the conversion to the geometric mean.

    ``modelled`` is the same earthquake's, and stands in where the map has no value or no uncertainty.
    """
    divisor = {**grid.usual_divisors, **(divisors or {})}
    if not all(1 <= value <= 2 for value in divisor.values()):
        raise InputError(phrase("the larger component over the geometric mean must be from 1 to 2."))
    notes = [*grid.notes, _conversion(grid, divisor)]
    ground = grid.vs30.at(portfolio.lon, portfolio.lat) if grid.vs30 else None
    own = on_map = _usual(grid, portfolio.grounds.vs30)
    if ground is not None:
        softer = on_other_ground(portfolio, ground) & (portfolio.grounds.vs30 < ground)
        on_map = _usual(grid, np.where(softer, ground, portfolio.grounds.vs30))
        ground = np.where(softer, portfolio.grounds.vs30, ground)
        if softer.any():
            notes.append(
                remark(
                    "ground_adjusted",
                    "The map is for harder ground, so its shaking was raised to suit that of {monuments}.",
                    monuments=monuments(np.array(portfolio.ids)[softer]),
                )
            )
        unlike = [
            phrase(
                "{monument} ({mapped:,.0f} m/s on the map, {own:,.0f} its own)",
                monument=monuments([portfolio.ids[index]]),
                mapped=ground[index],
                own=portfolio.vs30[index],
            )
            for index in np.flatnonzero(on_other_ground(portfolio, ground))
        ]
        if unlike:
            notes.append(
                caution(
                    "other_ground",
                    "The map's shaking is for other ground (Vs30) than that of {names}.",
                    names=some_of(unlike, 4),
                )
            )
    fields: dict[Measure, LognormalField] = {}
    exact: dict[Measure, Note] = {}
    mapped: dict[Measure, Array] = {}
    for measure, raster in grid.medians.items():
        median = raster.at(portfolio.lon, portfolio.lat) / divisor[measure]
        median *= np.exp(own.log_median[measure] - on_map.log_median[measure])
        sigma = (
            grid.sigmas[measure].at(portfolio.lon, portfolio.lat)
            if measure in grid.sigmas
            else np.nan * median
        )
        mapped[measure] = np.isfinite(median)
        if (np.isnan(sigma) & mapped[measure]).any():
            exact[measure] = remark(
                "sigma_modelled",
                "The map has no {measure} uncertainty at some or all assets, so the model's was taken.",
                measure=measure,
            )
        if modelled:
            other = modelled.fields[measure]
            sigma = np.where(np.isnan(sigma + median), other.sigma, sigma)
            median = np.where(mapped[measure], median, other.median)
        sigma = np.where(np.isnan(sigma), own.sigma[measure], sigma)
        fields[measure] = correlated_field(portfolio, measure, median, sigma + 0 * median)
    first, raster = next(iter(grid.medians.items()))
    outside = ~mapped[first]
    if outside.all():
        west, east, south, north = raster.lon[0], raster.lon[-1], raster.lat[0], raster.lat[-1]
        raise InputError(
            phrase(
                "{grid} covers no asset of {portfolio}. It spans longitudes {west:g} to {east:g} and "
                "latitudes {south:g} to {north:g}.",
                grid=grid.label,
                portfolio=portfolio.name,
                west=west,
                east=east,
                south=south,
                north=north,
            )
        )
    reached = ~outside | (True if not modelled or modelled.reached is None else modelled.reached)
    if grid.epicentre and grid.magnitude and not modelled:
        reached = ~outside | within_reach(grid.magnitude, grid.epicentre, portfolio.lon, portfolio.lat)
        for measure, each in fields.items():
            moments = (np.where(reached, values, 0.0) for values in (each.median, each.sigma))
            fields[measure] = correlated_field(portfolio, measure, *moments)
    if (outside & reached).any() and not modelled:
        notes.append(
            caution(
                "not_covered",
                "Not covered (outside the map): {monuments}.",
                monuments=monuments(np.array(portfolio.ids)[outside & reached]),
            )
        )
    pga_at = (lambda lon, lat: raster.at(lon, lat) / divisor["PGA"]) if first == "PGA" else None
    scenario = Scenario(
        grid.label,
        fields,
        tuple(notes),
        grid.epicentre,
        pga_at,
        measure_notes=exact,
        magnitude=grid.magnitude,
        vs30=ground,
        reached=reached,
    )
    if not modelled:
        depth = {} if grid.depth is None else {"depth": grid.depth}
        return replace(scenario, sources=tuple(each.replace(**depth) for each in scenario.origins))
    beyond = (outside & reached).sum()
    label = grid.label
    if beyond:
        label = plural(
            "{map}; the model for {count:,} beyond it",
            "{map}; the model for {count:,} beyond it",
            beyond,
            map=label,
        )
    known = ("epicentre", "magnitude", "sources", "title", "time")
    return replace(scenario, label=label, **{name: getattr(modelled, name) for name in known})
