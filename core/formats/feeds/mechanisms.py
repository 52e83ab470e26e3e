"""The nodal planes of a moment tensor, for an agency that gives the tensor alone."""

from collections.abc import Sequence

import numpy as np

COMPONENTS = ("rr", "tt", "pp", "rt", "rp", "tp")
"""Up, south and east."""


def _plane(normal: np.ndarray, slip: np.ndarray) -> tuple[float, float, float]:
    """From vectors that are north, east and down (Aki and Richards 2002, box 4.4)."""
    if normal[2] > 0:
        normal, slip = -normal, -slip
    strike = np.arctan2(-normal[0], normal[1])
    along = np.array([np.cos(strike), np.sin(strike), 0])
    rake = np.arctan2(slip @ np.cross(normal, along), slip @ along)
    strike, dip, rake = np.degrees([strike, np.arccos(min(-normal[2], 1)), rake]).round(1).tolist()
    return strike % 360, dip, rake


def planes_of(components: Sequence[str | float | None]) -> list[tuple[float, float, float]]:
    """Strike, dip and rake of its best double couple; none unless all of :data:`COMPONENTS` are given."""
    try:
        values = np.array(components, float)
    except ValueError:
        return []
    if not (np.isfinite(values).all() and values.any()):
        return []
    rr, tt, pp, rt, rp, tp = values
    pressure, _, tension = np.linalg.eigh([[tt, -tp, rt], [-tp, pp, -rp], [rt, -rp, rr]])[1].T
    one, other = (tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2)
    return [_plane(one, other), _plane(other, one)]
