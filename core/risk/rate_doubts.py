"""What each doubt does to a long-term rate."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.quantities import Array
from stylobate.core.risk.capacity_doubts import capacity_doubts
from stylobate.core.risk.draws import Draws, eased
from stylobate.core.structures.ground import CLASS_DEVIATIONS, CLASS_SHARES, GROUNDS, UNKNOWN
from stylobate.core.structures.portfolio import Portfolio

SHARED_HAZARD = 0.5
"""The share of the logic tree's variance that moves all places together."""

_LEAST_RATE = 1e-300

CAMPAIGN_ERROR = 0.1
"""Of the logarithm of a rate, as a site's campaign leaves it."""


def rate_draws(
    rows: pd.DataFrame, answered: Array, portfolio: Portfolio, fragilities: Sequence[Fragility]
) -> Draws:
    """``answered`` has each row's effects and scales. The rows have their ``answers``, and:

    ``maf``, ``unseen_rate``, ``steepness`` and ``easing``;
    the ``skew`` of the logic tree's median, on the likeliest ground, from the
    mean; and the sigmas of the ``tree``, the ``sampling`` of events, a fit's ``bootstrap``, and the
    ``ground_doubt``.
    """
    position = rows["position"].to_numpy()
    steepness, skew, tree, sampling, bootstrap, ground = (
        rows[name].to_numpy()
        for name in ("steepness", "skew", "tree", "sampling", "bootstrap", "ground_doubt")
    )
    doubts = {name: steepness * each for name, each in capacity_doubts(rows, portfolio, fragilities).items()}
    error = np.hypot(bootstrap, doubts["fit"])
    doubts["runs"] = np.minimum(error, CAMPAIGN_ERROR)
    doubts["fit"] = np.sqrt(error**2 - doubts["runs"] ** 2)
    doubts["hazard"] = np.sqrt(SHARED_HAZARD) * tree
    doubts["local"] = np.hypot(np.sqrt(1 - SHARED_HAZARD) * tree, sampling)
    known = portfolio.grounds.known[position]
    doubts["ground_class"] = by_class = ~known * ground / UNKNOWN.doubt
    doubts["ground"] = np.where(known, ground, by_class * GROUNDS["stiff"].doubt)
    local_centre = -(1 - SHARED_HAZARD) * tree**2 / 2  # So that a study of the site leaves the mean as it is.
    easing = rows["easing"].to_numpy()
    classes = eased(by_class[:, None] * CLASS_DEVIATIONS, easing[:, None])
    centres = {
        "local": local_centre,
        "ground_class": -np.log(np.exp(classes) @ CLASS_SHARES),
        "ground": (known & portfolio.unvisited_ground[position]) * -(1 - easing) * ground**2 / 2,
    }
    centres["hazard"] = skew - sum(centres.values())
    rate = rows["maf"].to_numpy()
    unseen = rows["unseen_rate"].to_numpy() / np.where(rate > 0, np.maximum(rate, _LEAST_RATE), np.inf)
    places = portfolio.lon[position], portfolio.lat[position]
    return Draws(
        doubts, centres, rows["answers"].to_numpy(), answered[:, 0], answered[:, 1], easing, unseen, *places
    )
