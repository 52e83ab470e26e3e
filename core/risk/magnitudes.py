"""Fragilities for the magnitudes in question: a site's own, or one earthquake's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stylobate.core.fragility.by_magnitude import USUAL_MIX, Family, Mix
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.magnitudes import KNOTS, magnitude_shares
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset, Portfolio

NO_MAGNITUDES = (
    f"No magnitude is given, so {USUAL_MIX.title}, was taken, with more doubt. At one PGV a large earthquake "
    "does far more harm than a small one."
)
NOT_ADJUSTED = (
    "Its fragility holds for the earthquakes of its own campaign, and is not adjusted for this one's "
    "magnitude. That needs the magnitude, and a site's campaign that was adopted with its magnitudes."
)


def site_mixes(hazard: Hazard, sites: Array) -> Mix | None:
    """With a row for each of these distinct, rising sites."""
    found = magnitude_shares(hazard, sites)
    if found is None:
        return None
    shares = (
        found.shares if len(found.sites) == len(sites) else found.shares[np.searchsorted(found.sites, sites)]
    )
    return Mix(found.magnitudes, shares, "its site's magnitudes", pgv=KNOTS)


def lacks_magnitudes(fragilities: Sequence[Fragility]) -> bool:
    return any(isinstance(each.curves, Family) and not each.curves.mix.known for each in fragilities)


def _adjusted(fitted: Fragility, asset: Asset, magnitude: float) -> Fragility:
    """A site campaign's curves, moved by the formula's slope from the magnitudes that shaped them."""
    formula = dem_formula([asset])[0].curves
    assert isinstance(formula, Family)
    curves = {}
    for state, curve in fitted.curves.items():
        own, was = formula[state], fitted.magnitudes[state]
        curves[state] = curve.scaled(float(np.exp(own.log_median_at(magnitude) - own.log_median_at(was))))
    return replace(
        fitted,
        curves=curves,
        basis=f"{fitted.basis}, moved to magnitude {magnitude:.1f} by the formula's slope",
        magnitudes=dict.fromkeys(curves, magnitude),
    )


def for_earthquake(
    portfolio: Portfolio, fragilities: Sequence[Fragility], scenario: Scenario
) -> Sequence[Fragility]:
    if all(each.measure != "PGV" for each in fragilities):
        return fragilities
    magnitude, found = scenario.magnitude, []
    mix = None if magnitude is None else Mix.only(magnitude)
    grounds = np.full(len(portfolio), np.nan) if scenario.vs30 is None else scenario.vs30
    for asset, fragility, vs30 in zip(portfolio.assets, fragilities, grounds.tolist(), strict=True):
        if fragility.sees_magnitude:
            fragility = fragility.under(mix, vs30)
        elif magnitude is not None and fragility.magnitudes:
            fragility = _adjusted(fragility, asset, magnitude)
        elif fragility.measure == "PGV" and NOT_ADJUSTED not in fragility.notes:
            fragility = replace(fragility, notes=(*fragility.notes, NOT_ADJUSTED))
        found.append(fragility)
    return tuple(found)
