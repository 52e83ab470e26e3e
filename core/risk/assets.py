"""What long-term and scenario results share: their rows, and the cautions of the assets' fragilities."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.fragility import dem_formula
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.language.notes import about, caution, monuments, remark
from stylobate.core.quantities import Array, Measure
from stylobate.core.structures.asset import Portfolio
from stylobate.core.structures.ground import HILLTOPS

NOT_COVERED = "not covered"
APPROXIMATE = remark("approximate", "Dimensions are approximate, not surveyed.")
NO_PGV = caution(
    "no_pgv",
    "The hazard has PGA alone, and no magnitudes or distances from which PGV could be derived. So the "
    "published closed form is used in place of the best estimate.",
)


def check_one_each(portfolio: Portfolio, fragilities: Sequence[Fragility]) -> None:
    if len(fragilities) != len(portfolio):
        raise InputError(f"{len(portfolio)} assets need as many fragilities, not {len(fragilities)}.")


def result_rows(
    portfolio: Portfolio, fragilities: Sequence[Fragility], parts: Iterable[dict[str, object]]
) -> pd.DataFrame:
    """Parts with a ``position`` column, joined in the portfolio's order and given the assets' names."""
    table = pd.concat(map(pd.DataFrame, parts)).sort_values("position", kind="stable", ignore_index=True)
    table.insert(0, "asset_id", np.array(portfolio.ids, object)[table["position"]])
    table.insert(1, "name", np.array(portfolio.names, object)[table["position"]])
    table["model"] = np.array([fragility.model for fragility in fragilities], object)[table["position"]]
    return table


def grouped_notes(notes: Iterable[tuple[str, str]]) -> list[str]:
    """Pairs of asset id and note, with each note said once."""
    assets = defaultdict(list)
    for asset_id, note in notes:
        assets[note].append(asset_id)
    return [about(monuments(dict.fromkeys(ids)), note) for note, ids in assets.items()]


def cautions(portfolio: Portfolio, fragilities: Sequence[Fragility], among: Array | None = None) -> list[str]:
    """The fragilities' own notes, which sizes are approximate, and whose ground is from a site model.

    ``among`` marks the assets that matter.
    """
    pairs = list(zip(portfolio.assets, fragilities, strict=True))
    if among is not None:
        pairs = list(compress(pairs, among))
    return grouped_notes(
        [(asset.id, note) for asset, fragility in pairs for note in fragility.notes]
        + [(asset.id, note) for asset, _ in pairs if asset.blocks for note in asset.blocks.cautions]
        + [(asset.id, APPROXIMATE) for asset, _ in pairs if asset.approximate]
        + [(asset.id, HILLTOPS) for asset, _ in pairs if asset.map_vs30 and not (asset.vs30 or asset.ground)]
    )


def suited(
    portfolio: Portfolio, fragilities: Sequence[Fragility], measures: Collection[Measure]
) -> Sequence[Fragility]:
    """Where there is no PGV, the published closed form stands in for the formula, and says why."""
    needing = [index for index, each in enumerate(fragilities) if each.model == dem_formula.MODEL]
    if "PGV" in measures or not needing:
        return fragilities
    found = list(fragilities)
    for index, published in zip(
        needing, closed_form([portfolio.assets[index] for index in needing]), strict=True
    ):
        found[index] = replace(
            published.widened(found[index].added_dispersion), notes=(NO_PGV, *published.notes)
        )
    return tuple(found)
