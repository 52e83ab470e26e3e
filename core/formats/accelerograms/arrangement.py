"""How unnamed numbers are arranged, told from the numbers themselves: shaking is smooth in time."""

from typing import Literal

import numpy as np

from stylobate.core.language.notes import question
from stylobate.core.quantities import STANDARD_GRAVITY, Array

_CLEARLY = 0.6
_GRAVITIES = STANDARD_GRAVITY * np.array([1, 100, 1000, 1 / 0.0254, 1 / 0.3048])
_UNIT_RATIOS = np.array([1, 100, 0.01, *_GRAVITIES, *(_GRAVITIES / 100)])
"""From a unit of acceleration to one of velocity, per second."""


def direction_of_time(values: Array) -> Literal["rows", "columns"] | None:
    """Whether one series runs along the rows of this array, or several down its columns; None if unclear."""
    down = np.mean(np.diff(values, axis=0) ** 2)
    along = np.mean(np.diff(values, axis=1) ** 2)
    onto_next_row = np.mean((values[1:, 0] - values[:-1, -1]) ** 2)
    if max(along, onto_next_row) < _CLEARLY * down:
        return "rows"
    return "columns" if down < _CLEARLY * max(along, onto_next_row) or along <= 0.1 * down else None


def is_integral(candidate: Array, series: Array, dt: float) -> bool:
    """Whether ``candidate`` is the integral of ``series``, in any usual pair of units."""
    slope, middle = np.diff(candidate) / dt, (series[1:] + series[:-1]) / 2
    for integrand in (middle, series[1:], series[:-1]):
        if slope.std() > 0 and integrand.std() > 0 and np.corrcoef(slope, integrand)[0, 1] > 0.97:
            return bool(np.abs(np.log(slope.std() / integrand.std() / _UNIT_RATIOS)).min() < 0.1)
    return False


def is_clock(values: Array) -> bool:
    """Whether they rise nearly throughout, as times do even where some are wrong."""
    return bool((np.diff(values) > 0).mean() > 0.9)


def doubts(values: Array) -> list[str]:
    """Signs that a series was cut off or put out of order, which no header could show."""
    centred = values - values.mean()
    if len(values) < 100:
        return [question("cut_short", "It has only {number} samples. Is it cut short?", number=len(values))]
    if not centred.any():
        return [question("cut_short", "All its samples are equal. Is it cut short?")]
    found: list[str] = []
    if np.abs(centred[-max(len(values) // 50, 5) :]).max() > 0.5 * np.abs(centred).max():
        found.append(question("cut_short", "It ends during strong shaking. Is it cut short?"))
    steps = np.abs(np.diff(values))
    growth = steps[1:] / np.where(steps[:-1] > 0, steps[:-1], np.inf)
    jumps_between_lines = any(
        np.median(growth[width - 2 :: width]) > 3 for width in range(2, min(11, len(values) // 20))
    )
    if jumps_between_lines or np.mean(steps**2) > 1.4 * centred.var():
        found.append(
            question("out_of_order", "Its samples hardly follow on from each other. Are its lines in order?")
        )
    return found
