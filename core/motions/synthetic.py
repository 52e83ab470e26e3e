"""Synthetic records. Each depends on the seed and its place in the plan alone."""

from functools import lru_cache

import numpy as np
import scipy

from stylobate.core.motions.pulse import Pulse, sample_pulses
from stylobate.core.motions.record import Record, velocity
from stylobate.core.motions.stochastic import DT, stochastic_motion
from stylobate.core.quantities import Array

BUILT_IN = "built-in"
BUILT_IN_RECORDS = 44
_SUITE_MAGNITUDES = (6.5, 8.0)
_SUITE_DISTANCES_KM = (10.0, 40.0)
_COMPONENT_IMBALANCE = 0.12
_GOLDEN = (5**0.5 - 1) / 2
_NEGLIGIBLE = 0.005


def with_pulse(high_frequency: Array, pulse: Pulse) -> Array:
    """The six steps of Psycharis et al. (2013). As there, the difference of amplitudes may be negative."""
    peak = np.abs(velocity(high_frequency, DT)).argmax()
    low_frequency = pulse.acceleration((np.arange(len(high_frequency)) - peak) * DT)
    spectrum = scipy.fft.rfft(high_frequency)
    amplitude = np.abs(spectrum)
    remainder = spectrum * (1 - np.abs(scipy.fft.rfft(low_frequency)) / np.maximum(amplitude, 1e-300))
    return scipy.fft.irfft(remainder, len(high_frequency)) + low_frequency


def _trimmed(name: str, *components: Array) -> Record:
    """Without the quiet ends, where both acceleration and velocity are under 0.5% of their peaks."""
    traces = [np.abs(trace) for each in components for trace in (each, velocity(each, DT))]
    active = np.flatnonzero(np.any([trace > _NEGLIGIBLE * trace.max() for trace in traces], axis=0))
    return Record.of(name, DT, *(component[active[0] : active[-1] + 1] for component in components))


def _pair_key(seed: int, magnitude: float, distance_km: float) -> list[int]:
    return [seed, round(1000 * magnitude), round(1000 * distance_km)]


@lru_cache(maxsize=64)
def _pulses(seed: int, magnitude: float, distance_km: float, count: int) -> list[Pulse]:
    return sample_pulses(
        magnitude, distance_km, count, np.random.default_rng([*_pair_key(seed, magnitude, distance_km), 1])
    )


def near_fault_record(
    magnitude: float,
    distance_km: float,
    index: int,
    count: int,
    seed: int,
    with_depth: bool = True,
    pulse: bool = True,
) -> Record:
    """Number ``index`` of ``count`` fault-normal components for a magnitude and distance."""
    random = np.random.default_rng([*_pair_key(seed, magnitude, distance_km), 2, index])
    wavelet = _pulses(seed, magnitude, distance_km, count)[index] if pulse else None
    motion = stochastic_motion(
        magnitude, distance_km, random, with_depth, padding=wavelet.duration if wavelet else 0
    )
    return _trimmed(
        f"M {magnitude:g} at {distance_km:g} km, no. {index + 1}",
        with_pulse(motion, wavelet) if wavelet else motion,
    )


def built_in_record(index: int, seed: int) -> Record:
    """Two horizontal components of a large earthquake at a moderate distance; every third has a pulse in one.

    The mix is chosen so that the suite rocks columns as the FEMA P695 far-field set does, in median and, as
    nearly as the stochastic method allows, in scatter. Any first few records span the magnitudes evenly.
    """
    random = np.random.default_rng([seed, 3, index])
    magnitude = float(np.interp((0.5 + index * _GOLDEN) % 1, (0, 1), _SUITE_MAGNITUDES))
    distance = random.uniform(*_SUITE_DISTANCES_KM)
    pulse = sample_pulses(magnitude, distance, 1, random)[0] if index % 3 == 2 else None
    x, y = (
        stochastic_motion(magnitude, distance, random, padding=pulse.duration if pulse else 0) for _ in "xy"
    )
    imbalance = np.exp(_COMPONENT_IMBALANCE * random.standard_normal())
    name = f"synthetic {index + 1} (M {magnitude:.1f}, {distance:.0f} km{', pulse' if pulse else ''})"
    return _trimmed(name, (with_pulse(x, pulse) if pulse else x) * imbalance, y / imbalance)
