"""The best instant estimate: expressions in PGV, fitted to our own DEM runs by ``scripts/fit_formula.py``.

The runs took motions that the atlas expects round the Mediterranean, and the default dry joints.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.column import Joints

MODEL = "dem_formula"
BASIS = "Formula fitted to discrete-element runs"
COEFFICIENTS = Path(__file__).with_suffix(".csv")
HEIGHT_RANGE, SLENDERNESS_RANGE, MOST_BLOCKS, TAPER_RANGE, BEAM_RANGE = (
    (2, 22),
    (3.5, 12),
    21,
    (0.68, 1),
    (0.15, 1.5),
)

USUAL_DRUM, SHARE_OF_DRUMS, USUAL_TAPER = 0.65, 0.75, 0.8
"""Where not known: a drum's height in base diameters, the share of columns with drums, and the taper."""

APPROXIMATE_DIAMETER, APPROXIMATE_HEIGHT = 0.06, 0.03
"""Standard deviations of the logarithm of a size that was not surveyed."""

_MARGIN = 1.05


@dataclass(frozen=True, eq=False)
class Sizes:
    """``blocks`` counts the capital too, and ``taper`` is the top diameter over the base's."""

    height: Array
    diameter: Array
    taper: Array
    blocks: Array
    beams: Array

    @classmethod
    def of(cls, assets: Sequence[Asset]) -> "Sizes":
        """What is not stated is taken as the DEM takes it: one piece, and no taper."""

        def sizes(asset: Asset) -> tuple[float, ...]:
            top, blocks = (
                asset.top_diameter_m or asset.base_diameter_m,
                (asset.drums or 1) + bool(asset.capital_height_m),
            )
            if survey := asset.survey:
                top, blocks = survey.drums[-1].top_diameter, len(survey.drums) + bool(survey.capital)
            return (
                asset.height_m,
                asset.base_diameter_m,
                top / asset.base_diameter_m,
                blocks,
                asset.mass_ratio,
            )

        return cls(*np.array([sizes(asset) for asset in assets]).T)

    def terms(self) -> pd.DataFrame:
        """Beyond the fitted range the straight terms go on, and the others stay as they are at its edge."""
        size, slender = np.log(self.diameter), np.log(self.height / self.diameter / 6)
        held = np.log(np.clip(self.height / self.diameter, *SLENDERNESS_RANGE) / 6)
        joints, row = 1 - 1 / np.minimum(self.blocks, MOST_BLOCKS), (self.beams > 0).astype(float)
        return pd.DataFrame(
            {
                "1": np.ones(len(size)),
                "d": size,
                "s": slender,
                "t": np.clip(self.taper, *TAPER_RANGE) - USUAL_TAPER,
                "j": joints,
                "j²": joints**2,
                "js": joints * held,
                "r": row,
                "rg": row * np.log(np.clip(self.beams, *BEAM_RANGE) / 0.5),
                "rj": row * joints,
            }
        )


@cache
def coefficients() -> pd.DataFrame:
    """A row for each of "median" and "beta" and each term; a column for each limit state."""
    return pd.read_csv(COEFFICIENTS, index_col=[0, 1], encoding="utf-8")


def _logs(sizes: Sizes, parameter: str) -> Array:
    """Shape (assets, limit states)."""
    table = coefficients().loc[parameter]
    return np.asarray(sizes.terms()[table.index].to_numpy() @ table[list(LIMIT_STATES)].to_numpy())


def size_doubt(assets: Sequence[Asset]) -> Array:
    """The standard deviation of each log median, from sizes that are unknown or approximate."""
    sizes = Sizes.of(assets)
    approximate, no_drums, no_taper = np.array(
        [
            (
                a.approximate,
                not (a.drums or a.survey or a.blocks),
                not (a.top_diameter_m or a.survey or a.blocks),
            )
            for a in assets
        ]
    ).T
    usual_blocks = sizes.blocks - 1 + sizes.height / sizes.diameter / USUAL_DRUM
    others = (
        (replace(sizes, diameter=sizes.diameter * np.exp(APPROXIMATE_DIAMETER)), approximate),
        (replace(sizes, height=sizes.height * np.exp(APPROXIMATE_HEIGHT)), approximate),
        (replace(sizes, blocks=usual_blocks), SHARE_OF_DRUMS * no_drums),
        (replace(sizes, taper=np.full(len(assets), USUAL_TAPER)), no_taper),
    )
    stated = _logs(sizes, "median")
    return np.sqrt(sum(share[:, None] * (_logs(other, "median") - stated) ** 2 for other, share in others))


def _outside(sizes: Sizes) -> dict[str, Array]:
    def beyond(values: Array, span: tuple[float, float]) -> Array:
        return (values < span[0] / _MARGIN) | (values > span[1] * _MARGIN)

    return {
        "heights of {:g} to {:g} m".format(*HEIGHT_RANGE): beyond(sizes.height, HEIGHT_RANGE),
        "heights of {:g} to {:g} diameters".format(*SLENDERNESS_RANGE): beyond(
            sizes.height / sizes.diameter, SLENDERNESS_RANGE
        ),
        f"up to {MOST_BLOCKS - 1} drums": sizes.blocks > MOST_BLOCKS,
        "tops of {:g} to {:g} base diameters".format(*TAPER_RANGE): beyond(sizes.taper, TAPER_RANGE),
        "beams of {:g} to {:g} times the columns' mass".format(*BEAM_RANGE): (sizes.beams > 0)
        & beyond(sizes.beams, BEAM_RANGE),
    }


def _unseen(asset: Asset) -> list[str]:
    notes, survey = [], asset.survey
    if survey and survey.is_damaged:
        notes.append(
            "The formula does not see the surveyed shifts, chips and tilt, so it may flatter. Run a campaign."
        )
    if survey and (survey.joints != Joints() or survey.sides != type(survey).model_fields["sides"].default):
        notes.append("The formula does not see the surveyed joints. Run a campaign.")
    if asset.blocks:
        notes.append(
            "The formula sees only its most slender part, as one lone piece. Run a campaign on its blocks."
        )
    return notes


def dem_formula(assets: Sequence[Asset]) -> list[Fragility]:
    """A fragility against geometric-mean PGV for each column or colonnade, at all seven limit states."""
    sizes = Sizes.of(assets)
    medians, betas = (np.exp(_logs(sizes, parameter)).tolist() for parameter in ("median", "beta"))
    notes = [_unseen(asset) for asset in assets]
    for span, outside in _outside(sizes).items():
        for index in np.flatnonzero(outside).tolist():
            notes[index].append(
                f"The formula was fitted to {span}, and is extrapolated here. Run a campaign."
            )
    return [
        Fragility(
            MODEL,
            "PGV",
            dict(zip(LIMIT_STATES, map(Lognormal, median, beta), strict=True)),
            BASIS,
            notes=tuple(own),
        )
        for median, beta, own in zip(medians, betas, notes, strict=True)
    ]
