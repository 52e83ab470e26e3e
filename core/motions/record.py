"""Accelerograms and their intensity measures. Accelerations are in g."""

import hashlib
import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.language.notes import Note
from stylobate.core.quantities import STANDARD_GRAVITY, Array, Measure

STRONGEST_G = 10.0
"""Over twice anything recorded: more than this is another unit."""

_DAMPING = 0.05
_NORTHWARD = re.compile(r"(?i)y|n|n-?s|north|[hb][nhgl]n")


def velocity(acceleration: Array, dt: float) -> Array:
    """cm/s, by the trapezoidal rule from rest, with no filtering or baseline correction."""
    return (np.cumsum(acceleration) - (acceleration + acceleration[0]) / 2) * (dt * 100 * STANDARD_GRAVITY)


def significant_duration(acceleration: Array, dt: float) -> float:
    """Seconds between 5% and 95% of the Arias intensity."""
    energy = np.cumsum(acceleration**2)
    return float(np.diff(np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1]))[0] * dt)


def response_spectrum(acceleration: Array, dt: float, periods: ArrayLike) -> Array:
    """Pseudo-spectral acceleration in g, 5% damped; exact for a record that is straight between samples."""
    peaks = []
    for period in np.atleast_1d(np.asarray(periods, float)):
        from scipy.signal import cont2discrete, lfilter  # Slow to import, and seldom needed.

        if not 0 < period <= 100:
            raise InputError(f"a period of {period:g} s is not between 0 and 100 s.")
        parts = min(math.ceil(40 * dt / period), 40)  # So that the peak does not fall between two samples.
        times = np.arange((len(acceleration) + math.ceil(period / dt)) * parts) / parts
        fine = np.interp(times, np.arange(len(acceleration)), acceleration, right=0)
        omega = 2 * math.pi / period * dt / parts
        numerator, denominator, _ = cont2discrete(([omega**2], [1, 2 * _DAMPING * omega, omega**2]), 1, "foh")
        peaks.append(np.abs(lfilter(numerator[0], denominator, fine)).max())
    return np.array(peaks)


@dataclass(frozen=True, eq=False)
class Component:
    label: str
    acceleration: Array
    vertical: bool = False


@dataclass(frozen=True, eq=False)
class Record:
    """Up to two horizontal components, along x and then y, and a vertical one, at one time step."""

    name: str
    dt: float
    components: tuple[Component, ...]
    notes: tuple[Note, ...] = ()
    """What was assumed, or looked wrong, in reading it."""

    def __post_init__(self) -> None:
        if not 1e-5 <= self.dt <= 0.1:
            raise InputError(
                f"{self.name}: a time step of {self.dt:g} s is not that of an accelerogram (0.1 s or less)."
            )
        if (
            not self.components
            or len(self.horizontals) > 2
            or len(self.components) - len(self.horizontals) > 1
        ):
            raise InputError(f"{self.name}: a record has at most two horizontal components and one vertical.")
        for component in self.components:
            values = component.acceleration
            limits.check(self.name, len(values), limits.RECORD_SAMPLES, "samples")
            limits.check(self.name, len(values) * self.dt, limits.RECORD_SECONDS, "seconds")
            if len(values) < 10:
                raise InputError(f"{self.name}: {len(values)} samples are too few for an accelerogram.")
            if not np.isfinite(values).all():
                raise InputError(
                    f"{self.name}: sample {np.flatnonzero(~np.isfinite(values))[0] + 1} is NaN or infinite."
                )

    @classmethod
    def of(
        cls, name: str, dt: float, x: ArrayLike, y: ArrayLike | None = None, z: ArrayLike | None = None
    ) -> "Record":
        """From arrays of acceleration in g."""
        given = {"x": x, "y": y, "z": z}
        return cls(
            name,
            dt,
            tuple(Component(k, np.asarray(v, float), k == "z") for k, v in given.items() if v is not None),
        )

    @property
    def horizontals(self) -> tuple[Component, ...]:
        return tuple(component for component in self.components if not component.vertical)

    @property
    def samples(self) -> int:
        return max(len(component.acceleration) for component in self.components)

    def axes(self) -> Array:
        """Shape (samples, 3): x, y and z, with zeros for what is absent or has ended."""
        axes = np.zeros((self.samples, 3))
        # A pair that names north before east, or y before x, is put on the axes that it names.
        order = sorted(self.horizontals, key=lambda each: bool(_NORTHWARD.fullmatch(each.label)))
        for component in self.components:
            axis = 2 if component.vertical else order.index(component)
            axes[: len(component.acceleration), axis] = component.acceleration
        return axes

    @cached_property
    def intensity(self) -> dict[Measure, float]:
        """PGA and PGV: the geometric mean of the horizontal components, or the one that there is."""
        if not self.horizontals:
            raise InputError(f"{self.name} has a vertical component only. Add a horizontal one.")
        peaks = [
            (np.abs(c.acceleration).max(), np.abs(velocity(c.acceleration, self.dt)).max())
            for c in self.horizontals
        ]
        pga, pgv = np.prod(peaks, axis=0) ** (1 / len(peaks))
        return {"PGA": float(pga), "PGV": float(pgv)}

    def summary(self, periods: tuple[float, ...] = ()) -> pd.DataFrame:
        """A row per component, with 5%-damped spectral accelerations at any ``periods``."""
        rows = []
        for component in self.components:
            values = component.acceleration
            spectrum = response_spectrum(values, self.dt, periods)
            rows.append(
                {
                    "component": component.label,
                    "samples": len(values),
                    "dt": self.dt,
                    "pga_g": np.abs(values).max(),
                    "pgv_cms": np.abs(velocity(values, self.dt)).max(),
                    "duration_5_95_s": significant_duration(values, self.dt),
                    **{f"sa_{period:g}s_g": peak for period, peak in zip(periods, spectrum, strict=True)},
                    "direction": "vertical" if component.vertical else "horizontal",
                    "record": self.name,
                }
            )
        return pd.DataFrame(rows)


@dataclass(frozen=True, eq=False)
class Suite:
    """Records for a campaign. ``notes`` say how their files were paired, or why not."""

    name: str
    records: tuple[Record, ...]
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        if not self.records:
            raise InputError(f"{self.name}: there is no record in it.")
        limits.check(self.name, len(self.records), limits.RECORDS, "records")

    def digest(self) -> str:
        """Equal for equal accelerations."""
        digest = hashlib.sha256()
        for record in self.records:
            digest.update(np.float64(record.dt).tobytes() + record.axes().tobytes())
        return digest.hexdigest()[:20]

    def summary(self, periods: tuple[float, ...] = ()) -> pd.DataFrame:
        return pd.concat([record.summary(periods) for record in self.records], ignore_index=True)
