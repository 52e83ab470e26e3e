"""Figures to two significant digits, or to as many more as keep one on its own side of a threshold."""

from collections.abc import Collection
from decimal import Decimal

import numpy as np

from stylobate.core.language.phrases import figure, numeral, phrase

LEAST_CHANCE, MOST_CHANCE = 0.001, 0.99


def significant(value: float, thresholds: Collection[float] = ()) -> Decimal:
    """It equals a threshold only if the value does."""
    for decimals in range(1, 17):
        near = Decimal(f"{value:.{decimals}e}")
        if all(np.sign(float(near) - each) == np.sign(value - each) for each in thresholds):
            break
    return near


def percent(chance: float, thresholds: Collection[float] = ()) -> str:
    """Never 0% or 100%: neither can be known."""
    if chance < LEAST_CHANCE:
        return phrase("under {percent}", percent=figure(LEAST_CHANCE, ".1%"))
    if chance > MOST_CHANCE:
        return phrase("over {percent}", percent=figure(MOST_CHANCE, ".0%"))
    return numeral(f"{significant(chance, thresholds):%}")


def as_printed(chance: float, thresholds: Collection[float]) -> float:
    """For keeping: ``percent(kept, [kept])`` then gives the same words without the thresholds."""
    if LEAST_CHANCE <= chance <= MOST_CHANCE:
        return float(significant(chance, thresholds))
    return float(round(chance))
