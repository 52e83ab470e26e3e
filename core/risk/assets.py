"""What long-term and scenario results share: their rows, and the cautions of the assets' fragilities."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.language.notes import Note, about, caution, monuments, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.ground import HILLTOPS
from stylobate.core.structures.portfolio import Portfolio

NOT_COVERED = "not covered"
APPROXIMATE = remark("approximate", "Dimensions are approximate, not surveyed.")
FOR_REVIEW = caution(
    "for_review", "An inspection found it changed after an earthquake, so its fragility is marked for review."
)
NO_PGV = caution(
    "no_pgv",
    "The hazard has PGA alone, and no magnitudes or distances from which PGV could be derived. So the "
    "published closed form is used in place of the best estimate.",
)


def rests_on(fragility: str, hazard: str) -> str:
    return phrase("Fragility: {fragility}. Hazard: {hazard}.", fragility=fragility, hazard=hazard)


def check_one_each(portfolio: Portfolio, fragilities: Sequence[Fragility]) -> None:
    if len(fragilities) != len(portfolio):
        raise InputError(f"{len(portfolio)} assets need as many fragilities, not {len(fragilities)}.")


def result_rows(
    portfolio: Portfolio, fragilities: Sequence[Fragility], parts: Sequence[dict[str, Any]]
) -> tuple[pd.DataFrame, Array]:
    """Parts with a ``position`` column, joined in the portfolio's order and given the assets' names.

    What they have as ``answered`` comes apart, in the same order.
    """
    columns = {
        name: np.concatenate(
            [
                np.full(len(part["position"]), part[name]) if np.ndim(part[name]) == 0 else part[name]
                for part in parts
            ]
        )
        for name in parts[0]
    }
    order = np.argsort(columns["position"], kind="stable")
    answered = columns.pop("answered")[order]
    table = pd.DataFrame({name: values[order] for name, values in columns.items()})
    table.insert(0, "asset_id", np.array(portfolio.ids, object)[table["position"]])
    table.insert(1, "name", np.array(portfolio.names, object)[table["position"]])
    table["model"] = np.array([fragility.model for fragility in fragilities], object)[table["position"]]
    return table, answered


def grouped_notes(notes: Iterable[tuple[str, Note]]) -> list[Note]:
    """Pairs of asset id and note, with each note said once."""
    assets = defaultdict(list)
    for asset_id, note in notes:
        assets[note].append(asset_id)
    return [about(monuments(dict.fromkeys(ids)), note) for note, ids in assets.items()]


def cautions(
    portfolio: Portfolio, fragilities: Sequence[Fragility], among: Array | None = None
) -> list[Note]:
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
    portfolio: Portfolio, fragilities: Sequence[Fragility], has_pgv: Array | bool
) -> Sequence[Fragility]:
    """For an asset whose shaking has no PGV, the closed form stands in for curves in PGV, and says why."""
    lacking = ~np.broadcast_to(has_pgv, len(portfolio))
    needing = [index for index in np.flatnonzero(lacking).tolist() if fragilities[index].measure == "PGV"]
    if not needing:
        return fragilities
    found = list(fragilities)
    for index, published in zip(needing, closed_form([portfolio.assets[at] for at in needing]), strict=True):
        of_the_monument = (note for note in found[index].notes if note.kind == FOR_REVIEW.kind)
        found[index] = published.widened(found[index].added_dispersion).noting(NO_PGV, *of_the_monument)
    return tuple(found)


def stating(table: pd.DataFrame, assumptions: str) -> pd.DataFrame:
    """With the ``assumptions`` in a column: as objects, so that the rows share one string."""
    return table.assign(assumptions=pd.Series(str(assumptions), table.index, object))
