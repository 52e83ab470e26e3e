"""Motions that match an earthquake at a site: its magnitude and distance, and its PGA and PGV there.

Windowed noise takes the Fourier spectrum of Bayless and Abrahamson (2019), their residuals correlated across
frequency (2018), and a duration after Afshari and Stewart (2016). The residuals are then conditioned on the
two peaks. The models are for the crust; they stand in for subduction, held to M 8.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import gammaincinv

from stylobate.core.motions.record import Record, velocity
from stylobate.core.quantities import Array

DT = 0.01
_KNOTS = slice(0, 271, 3)
"""Of the model's frequencies: 0.1 to 50 Hz."""

_LOWEST_HZ = 0.04
_PADDING_SECONDS = 15.0
_RISE, _DECAY = 1.25315, 6.26575
"""Of Saragoni and Hart's window, x^rise exp(−decay x), as Boore (2003) sets it."""

_CONDITIONINGS, _MOST_CONDITIONINGS, _NEAR_ENOUGH = 3, 12, 0.25
"""It goes on from the first number to the second while ln PGA is out by more than the third."""

_LONGEST_MOVE = 6.0
"""Of a logarithm, in one conditioning. Peaks that no earthquake gives together would ask for any."""

_SHALLOWEST_KM = 3.0
_TRUNCATION = 2.5


class Shaking(NamedTuple):
    """An earthquake at a site. PGA (g) and PGV (cm/s) are geometric means of the two horizontals."""

    magnitude: float
    distance_km: float
    vs30: float
    pga_g: float
    pgv_cms: float


@cache
def _correlation_root() -> Array:
    from pygmm import BaylessAbrahamson2018, BaylessAbrahamson2019  # Slow to import.

    values, vectors = np.linalg.eigh(BaylessAbrahamson2018.corr(BaylessAbrahamson2019.FREQS[_KNOTS]))
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def _empirical(shaking: Shaking) -> tuple[Array, Array, Array, tuple[float, float]]:
    """Frequencies, the spectrum's log median and sigma, and the same two of the 5-95% duration."""
    from pygmm import AfshariStewart2016, BaylessAbrahamson2019, Scenario

    def scenario(magnitude: float, distance: float, vs30: tuple[float, float]) -> Scenario:
        return Scenario(
            mag=min(shaking.magnitude, magnitude),
            dist_rup=min(float(np.hypot(shaking.distance_km, _SHALLOWEST_KM)), distance),
            v_s30=float(np.clip(shaking.vs30, *vs30)),
            depth_tor=_SHALLOWEST_KM,
            mechanism="SS",
        )

    spectrum = BaylessAbrahamson2019(scenario(8.0, 300, (180, 1500)))
    duration = AfshariStewart2016(scenario(7.9, 200, (200, 1000)))
    # pygmm's own sigma is wrong wherever a part of it falls with magnitude.
    c, along = spectrum.COEFF[_KNOTS], np.clip((shaking.magnitude - 4) / 2, 0, 1)
    parts = [low + (high - low) * along for low, high in ((c.s1, c.s2), (c.s3, c.s4), (c.s5, c.s6))]
    sigma = np.sqrt(np.sum(np.square([*parts, c.c1a]), axis=0))
    sigma[np.isnan(sigma)] = sigma[np.isfinite(sigma)][-1]  # The model has none above 24 Hz.
    lasting = float(np.log(duration.duration["D_5t95"])), float(duration.std_err["D_5t95"])
    return spectrum.freqs[_KNOTS], spectrum.ln_eas[_KNOTS], sigma, lasting


def _noise(duration: float, random: np.random.Generator) -> Array:
    """Two windowed components, padded for the long periods. ``duration`` holds 90% of the energy."""
    early, late, end = gammaincinv(2 * _RISE + 1, [0.05, 0.95, 0.9999]) / (2 * _DECAY)
    x = np.arange(0, end, DT * (late - early) / duration)
    padding = round(_PADDING_SECONDS / DT)
    noise = np.zeros((2, 2 * scipy.fft.next_fast_len(len(x) // 2 + padding + 1)))
    noise[:, padding : padding + len(x)] = (
        x**_RISE * np.exp(-_DECAY * x) * random.standard_normal((2, len(x)))
    )
    return noise


def _log_peaks(components: Array) -> Array:
    peaks = [[np.abs(each).max(), np.abs(velocity(each, DT)).max()] for each in components]
    return np.log(peaks).mean(axis=0)


def _unit_spectra(noise: Array, lowest_knot: float) -> tuple[Array, Array, Array]:
    """Its frequencies; its spectra, flat but for a taper under the model's range; and their summed power."""
    spectra = scipy.fft.rfft(noise)
    frequencies = np.maximum(scipy.fft.rfftfreq(noise.shape[1], DT), 1e-6)
    power = spectra.real**2 + spectra.imag**2
    filtered = np.square(np.square(np.square(_LOWEST_HZ / frequencies)))
    taper = np.minimum(frequencies / lowest_knot, 1) ** 2 / np.sqrt(1 + filtered)
    gain = taper / (np.sqrt(power.mean(axis=1, keepdims=True)) * DT)
    return frequencies, spectra * gain, (power * gain**2).sum(axis=0)


def matched_record(shaking: Shaking, random: np.random.Generator) -> Record:
    """Two horizontal components, with that PGV exactly and that PGA nearly."""
    knots, median, sigma, (log_duration, duration_sigma) = _empirical(shaking)
    lasting = np.exp(
        log_duration + duration_sigma * np.clip(random.standard_normal(), -_TRUNCATION, _TRUNCATION)
    )
    frequencies, spectra, power = _unit_spectra(_noise(float(lasting), random), knots[0])
    place = np.interp(np.log(frequencies), np.log(knots), np.arange(len(knots)))
    below = np.minimum(place.astype(int), len(knots) - 2)
    beyond = place - below
    nearest = place.round().astype(int)
    powers = np.array([power, power / frequencies**2])  # Of acceleration, and of velocity.
    root = sigma[:, None] * _correlation_root()
    residuals = root @ random.standard_normal(len(knots))
    wanted = np.log([shaking.pga_g, shaking.pgv_cms])
    tries = []
    for done in range(_MOST_CONDITIONINGS + 1):
        logs = median + residuals
        gain = np.exp(logs[below] + np.diff(logs)[below] * beyond)
        components = scipy.fft.irfft(spectra * gain, overwrite_x=True)
        misfit = wanted - _log_peaks(components)
        if done >= _CONDITIONINGS:
            tries.append((abs(misfit[0] - misfit[1]), components * np.exp(misfit[1])))
            if tries[-1][0] < _NEAR_ENOUGH:
                break
        # A peak moves with each frequency by that frequency's share of the energy.
        shares = np.array([np.bincount(nearest, each, len(knots)) for each in powers * gain**2])
        moved = shares / shares.sum(axis=1, keepdims=True) @ root
        move = root @ moved.T @ np.linalg.lstsq(moved @ moved.T, misfit)[0]
        residuals = residuals + move / max(np.abs(move).max() / _LONGEST_MOVE, 1)
    title = f"M {shaking.magnitude:.1f} at {shaking.distance_km:.0f} km"
    return Record.of(title, DT, *min(tries, key=lambda each: each[0])[1])
