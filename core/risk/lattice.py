"""The fixed numbers behind every draw: a lattice, which spreads them far more evenly than chance would.

A draw of the doubts that monuments share is met by four of those that each has for itself. Every monument
meets the same four, in an order of its own. So its range depends on neither its id nor its neighbours, and
yet its own doubts are independent of theirs.
"""

import hashlib
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import ndtri

from stylobate.core.fragility.unknowns import USUAL_LEAN, Answers
from stylobate.core.geography import EARTH_RADIUS_KM, unit_vectors
from stylobate.core.quantities import Array

SHARED_DRAWS, OWN_DRAWS = 256, 4
COUNT = SHARED_DRAWS * OWN_DRAWS
HAZARD_REACH_KM = 150.0
"""Over which the local part of the hazard's doubt is alike."""

_SHARED = {"hazard": 209, "dem": 199, "other_model": 179, "magnitude": 61}
_OWN = {
    "fit": 595, "sizes": 9, "ground": 621, "ground_class": 713, "runs": 965, "lean": 745, "loss": 479,
    "drums": 553, "repair": 43, "shaking": 105, "unseen": 245,
}  # fmt: skip
"""With these generators, the ends of the range of a sum of normal doubts are good to 0.03 of its sigma."""
_WAVES = 32

UNIFORM = {
    name: (generator * np.arange(COUNT) % period + 0.5) / period
    for generators, period in ((_SHARED, SHARED_DRAWS), (_OWN, COUNT))
    for name, generator in generators.items()
}
NORMAL = {name: ndtri(shares) for name, shares in UNIFORM.items()}


def chosen(name: str, chances: Sequence[float] | Array) -> Array:
    """For each draw, which of some outcomes it has."""
    return np.searchsorted(np.cumsum(chances)[:-1], UNIFORM[name])


@cache
def _waves() -> tuple[Array, Array]:
    random = np.random.default_rng(0)
    directions = random.standard_normal((3, _WAVES)) * (EARTH_RADIUS_KM / HAZARD_REACH_KM)
    taken = [np.ones(SHARED_DRAWS), *(NORMAL[name][:SHARED_DRAWS] for name in _SHARED)]
    basis = np.linalg.qr(np.column_stack([*taken, random.standard_normal((SHARED_DRAWS, 2 * _WAVES))]))[0]
    return directions, basis[:, len(taken) :].T * np.sqrt(SHARED_DRAWS / _WAVES)


def local_field(lon: Array, lat: Array) -> Array:
    """By place and shared draw: smooth, of unit variance, and unrelated to the other shared doubts."""
    directions, amplitudes = _waves()
    phases = unit_vectors(lon, lat) @ directions
    return np.hstack([np.cos(phases), np.sin(phases)]) @ amplitudes


@cache
def conditions(answers: Answers) -> Array:
    """Weights from the answers' leans and losses to each draw's: shape (conditions, draws)."""
    foot_of, rows = chosen("loss", [foot.chance for foot in answers.feet]), []
    for number, foot in enumerate(answers.feet):
        leans = -USUAL_LEAN * np.log1p(UNIFORM["lean"] * np.expm1(-foot.most_lean / USUAL_LEAN))
        powers = (np.vander(each, len(foot.leans)) for each in (foot.leans, leans))
        rows.append(np.linalg.solve(*(each.T for each in powers)) * (foot_of == number))
    return np.vstack(rows)


@cache
def answered(answers: Answers) -> Array:
    """Likewise for all the answers, with each draw's build."""
    build_of = chosen("drums", answers.builds)
    return np.vstack([conditions(answers) * (build_of == number) for number in range(len(answers.builds))])


def in_own_order(draws: Array, ids: Sequence[str]) -> Array:
    """For setting monuments against each other: each row's draws in the order that its id gives."""
    digests = b"".join(hashlib.shake_128(key.encode()).digest(SHARED_DRAWS) for key in ids)
    turns = np.frombuffer(digests, np.uint8).reshape(len(ids), 1, SHARED_DRAWS)
    order = (turns + np.arange(OWN_DRAWS, dtype=np.uint8)[:, None]) % OWN_DRAWS
    return np.take_along_axis(draws.reshape(len(ids), OWN_DRAWS, SHARED_DRAWS), order, axis=1).reshape(
        draws.shape
    )
