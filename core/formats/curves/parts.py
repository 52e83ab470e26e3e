"""What the readers of hazard curves share."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.field_rows import check_years
from stylobate.core.hazard.curves import HazardCurve
from stylobate.core.hazard.sites import Sites
from stylobate.core.language.notes import Note
from stylobate.core.quantities import Array, Measure


@dataclass(frozen=True, eq=False)
class CurveFile:
    """One file's curves for PGA and PGV, if it has any. ``is_mean`` is False for a logic-tree branch."""

    sites: Sites
    curves: dict[Measure, list[HazardCurve]]
    notes: tuple[Note, ...] = ()
    is_mean: bool = True


_PADDING = 1e-12
"""A year's rate below this, or of 0, does not show that a curve has ended: files are padded and rounded."""


def checked_curve(intensities: Array, rates: Array, place: str) -> HazardCurve:
    order = np.argsort(intensities)
    intensities, rates = intensities[order], rates[order]
    if len(intensities) < 2 or (np.diff(intensities) == 0).any():
        raise InputError(f"{place}: a hazard curve needs two or more intensities, each once.")
    if (rising := np.flatnonzero(rates[1:] > rates[:-1] * (1 + 1e-6))).size:
        raise InputError(
            f"{place}: the rate rises from {intensities[rising[0]]:g} to {intensities[rising[0] + 1]:g}; it "
            "must fall as intensity rises."
        )
    intensities, rates = intensities[intensities > 0], rates[intensities > 0]
    usable = np.isfinite(rates) & (rates > 0)  # A probability of exactly 1 or 0 gives no rate.
    if not usable.any() and rates.any():
        raise InputError(f"{place}: every probability is exactly 1 or 0, which gives no rates.")
    usable[2:] &= rates[2:] > _PADDING
    return HazardCurve(intensities[usable], np.minimum.accumulate(rates[usable]))


def annual_rates(probabilities: Array, stated: float | None, given: float | None, origin: str) -> Array:
    """From probabilities of exceedance in the years that the file has ``stated``, or that were ``given``."""
    if stated and given and stated != given:
        raise InputError(
            f"{origin} states an investigation time of {stated:g} years, not {given:g}. Leave out --years."
        )
    if not stated and given is None:
        raise InputError(
            f"{origin}: it holds probabilities, and the investigation time is missing (OpenQuake puts it in "
            "a comment line). Export it again, or give that time with --years."
        )
    if not ((probabilities >= 0) & (probabilities <= 1) | np.isnan(probabilities)).all():
        raise InputError(f"{origin}: some values are not from 0 to 1, so they are no probabilities.")
    with np.errstate(divide="ignore", over="ignore"):
        return -np.log1p(-probabilities) / (stated or check_years(given or 0))


def refuse_probabilities(rates: Array, origin: str, remedy: str) -> None:
    """One site's rates rise without bound as the shaking weakens; probabilities level off under 1."""
    if rates.max() <= 1 and (rates > 0.97).sum() >= 2:
        raise InputError(
            f"{origin}: its values level off at 1, so they are probabilities in some years, and not annual "
            f"rates. {remedy}"
        )


def measure_of(stated: str, path: Path, given: Measure | None) -> str:
    """As the file states it, or else as given, or else as its name says."""
    if stated.upper() in ("PGA", "PGV") and given and stated.upper() != given:
        raise InputError(f"{path.name} states that it is {stated.upper()}, not {given}. Leave out --im.")
    in_name = re.findall(r"(?<![A-Z])(PG[AV]|SA(?=[(_\d]))(?![A-Z])", path.stem.upper())
    if not (found := stated.upper() or given or next(iter(in_name), None)):
        raise InputError(
            f"{path.name}: nothing says whether its levels are PGA (g) or PGV (cm/s). Say which, with --im "
            "or in the file's name."
        )
    return found
