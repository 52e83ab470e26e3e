"""Fragilities for the magnitudes in question: a site's own, or one earthquake's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stylobate.core.fragility.by_magnitude import USUAL_MIX, Family, Mix
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.magnitudes import KNOTS, magnitude_shares
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio

NO_MAGNITUDES = caution(
    "no_magnitudes",
    "No magnitude is given, so a usual mix of magnitudes, {low:g} to {high:g}, was taken, with more doubt. "
    "At one PGV a large earthquake does far more harm than a small one.",
    low=USUAL_MIX.magnitudes[0],
    high=USUAL_MIX.magnitudes[-1],
)
NOT_ADJUSTED = caution(
    "not_adjusted",
    "Its fragility holds for the earthquakes of its own campaign, and is not adjusted for this one's "
    "magnitude. That needs the magnitude, and a site's campaign that was adopted with its magnitudes.",
)


def site_mixes(hazard: Hazard, sites: Array) -> Mix | None:
    """With a row for each of these distinct, rising sites."""
    found = magnitude_shares(hazard, sites)
    if found is None:
        return None
    mixes = Mix(
        found.magnitudes, found.shares, phrase("its site's earthquakes"), True, KNOTS, found.remoteness
    )
    return mixes if len(found.sites) == len(sites) else mixes.of_sites(np.searchsorted(found.sites, sites))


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
        basis=phrase(
            "{basis}, moved to magnitude {magnitude:.1f} by the formula's slope",
            basis=fitted.basis,
            magnitude=magnitude,
        ),
        magnitudes=dict.fromkeys(curves, magnitude),
    )


def at_magnitude(fragility: Fragility, asset: Asset, mix: Mix | None) -> Fragility:
    """For the one magnitude of that mix; None if it is not known."""
    if fragility.sees_magnitude:
        return fragility.under(mix) if mix else fragility
    if mix and fragility.magnitudes:
        return _adjusted(fragility, asset, float(mix.magnitudes[0]))
    if fragility.measure == "PGV" and NOT_ADJUSTED not in fragility.notes:
        return fragility.noting(NOT_ADJUSTED)
    return fragility


def for_earthquake(
    portfolio: Portfolio, fragilities: Sequence[Fragility], magnitude: float | None
) -> Sequence[Fragility]:
    if all(each.measure != "PGV" for each in fragilities):
        return fragilities
    mix = None if magnitude is None else Mix.only(magnitude)
    return tuple(at_magnitude(*pair, mix) for pair in zip(fragilities, portfolio.assets, strict=True))
