"""Figures to two significant digits, or to as many more as keep one on its own side of a threshold."""

import math
from collections.abc import Collection
from decimal import Decimal

import numpy as np

from stylobate.core.language.phrases import figure, numeral, phrase

LEAST_CHANCE, MOST_CHANCE = 0.001, 0.99
_LEAST_ODDS = 1e-9


def significant(value: float, thresholds: Collection[float] = ()) -> Decimal:
    """It equals a threshold only if the value does."""
    for decimals in range(1, 17):
        near = Decimal(f"{value:.{decimals}e}")
        if all(np.sign(float(near) - each) == np.sign(value - each) for each in thresholds):
            break
    return near


def percent(chance: float, thresholds: Collection[float] = (), least: float = LEAST_CHANCE) -> str:
    """Never 0% or 100%: neither can be known."""
    if chance < least:
        return phrase("under {percent}", percent=numeral(f"{Decimal(str(least)):%}"))
    if chance > MOST_CHANCE:
        return phrase("over {percent}", percent=figure(MOST_CHANCE, ".0%"))
    return numeral(f"{significant(chance, thresholds):%}")


def one_in(chance: float, limit: float) -> str:
    """For a chance that is too small for a percentage. It never lies across the ``limit``."""
    if chance < _LEAST_ODDS:
        return phrase("under 1 in {number}", number=figure(1 / _LEAST_ODDS, ",.0f"))
    odds = significant(1 / chance, [1 / limit]) if chance != limit else Decimal(f"{1 / limit:.6g}")
    return phrase("1 in {number}", number=numeral(f"{odds:,f}"))


def rounded_up(value: float) -> int:
    """For a distance to keep, or a time to wait."""
    return math.ceil(round(value, 6))


def as_printed(chance: float, thresholds: Collection[float]) -> float:
    """For keeping: ``percent(kept, [kept])`` then gives the same words without the thresholds."""
    if LEAST_CHANCE <= chance <= MOST_CHANCE:
        return float(significant(chance, thresholds))
    return float(round(chance))
