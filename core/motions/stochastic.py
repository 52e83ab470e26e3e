"""High-frequency motion by the stochastic method (Boore 2003), after Atkinson and Silva (2000)."""

import math

import numpy as np
import scipy

from stylobate.core.quantities import STANDARD_GRAVITY, Array

DT = 0.005
_DENSITY, _SHEAR_VELOCITY, _KAPPA = 2.8, 3.5, 0.03
_RADIATION = 0.55 * 2 * 0.7071 * 1e-20 / (4 * math.pi * _DENSITY * _SHEAR_VELOCITY**3)
_AMPLIFIED_HZ = (0.01, 0.09, 0.16, 0.51, 0.84, 1.25, 2.26, 3.17, 6.05, 16.6, 61.2)
_AMPLIFICATION = (1.00, 1.10, 1.18, 1.42, 1.58, 1.74, 2.06, 2.25, 2.58, 3.13, 4.00)


def _path_km(magnitude: float, distance_km: float, with_depth: bool) -> float:
    return math.hypot(distance_km, 10 ** (-0.05 + 0.15 * magnitude) if with_depth else 0)


def _lower_corner_hz(magnitude: float) -> float:
    return 10 ** (2.181 - 0.496 * magnitude)


def fourier_amplitude(
    frequency: Array, magnitude: float, distance_km: float, with_depth: bool = True
) -> Array:
    """Fourier acceleration on generic rock, cm/s.

    ``with_depth`` adds the equivalent depth to the distance.
    """
    path = _path_km(magnitude, distance_km, with_depth)
    upper_corner, share = 10 ** (2.41 - 0.408 * magnitude), 10 ** (0.605 - 0.255 * magnitude)
    corners = (1 - share) / (1 + (frequency / _lower_corner_hz(magnitude)) ** 2) + share / (
        1 + (frequency / upper_corner) ** 2
    )
    source = _RADIATION * 10 ** (1.5 * magnitude + 16.05) * (2 * math.pi * frequency) ** 2 * corners
    spreading = 1 / path if path <= 40 else math.sqrt(40 / path) / 40
    attenuation = np.exp(
        -math.pi * frequency**0.55 * path / (180 * _SHEAR_VELOCITY) - math.pi * _KAPPA * frequency
    )
    site = np.exp(
        np.interp(np.log(np.maximum(frequency, 1e-9)), np.log(_AMPLIFIED_HZ), np.log(_AMPLIFICATION))
    )
    return source * spreading * attenuation * site


def shaking_duration(magnitude: float, distance_km: float, with_depth: bool = True) -> float:
    """Source plus path duration T, in seconds. The noise window is 2T long."""
    return 0.5 / _lower_corner_hz(magnitude) + 0.05 * _path_km(magnitude, distance_km, with_depth)


def stochastic_motion(
    magnitude: float,
    distance_km: float,
    random: np.random.Generator,
    with_depth: bool = True,
    padding: float = 0.0,
) -> Array:
    """One horizontal component in g, at :data:`DT`, between at least ``padding`` seconds of quiet."""
    window_length = 2 * shaking_duration(magnitude, distance_km, with_depth)
    x = np.arange(0, 1.25 * window_length, DT) / window_length
    noise = random.standard_normal(len(x)) * 26.3118 * x**1.25315 * np.exp(-6.26575 * x)
    # Shaping the spectrum spreads the motion by about the source's longest period.
    quiet = math.ceil(max(padding, 1 / _lower_corner_hz(magnitude), 2.0) / DT)
    samples = scipy.fft.next_fast_len(len(noise) + 2 * quiet, real=True)
    spectrum = scipy.fft.rfft(np.concatenate([np.zeros(quiet), noise]), samples)
    amplitude = fourier_amplitude(scipy.fft.rfftfreq(samples, DT), magnitude, distance_km, with_depth)
    spectrum *= amplitude / np.sqrt(np.mean(np.abs(spectrum) ** 2))
    return scipy.fft.irfft(spectrum, samples) / (DT * 100 * STANDARD_GRAVITY)
