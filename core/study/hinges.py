"""What a verdict hangs on: each unverified input that would by itself change it, or the first place.

Each is tried at other values that it may well have. Those are judgements, and docs/methods.md lists them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.fragility.unknowns import LOSSES, MOST_UNSEEN_LEAN, USUAL_DRUM
from stylobate.core.planning.reassessing import reassessed
from stylobate.core.quantities import Array
from stylobate.core.risk.long_term import chance_in
from stylobate.core.risk.priorities import VERDICTS, Ranking
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.found import FALLEN
from stylobate.core.study.inputs import Input, inputs_of
from stylobate.core.workspace.atlas import AtlasCurves

GROUND_FIELDS = ("ground", "vs30", "map_vs30")
_FACTORS = {
    **dict.fromkeys(("height_m", "base_diameter_m", "top_diameter_m", "spacing_m"), 0.1),
    **dict.fromkeys(("capital_height_m", "capital_width_m", "beam_height_m", "beam_depth_m"), 0.3),
    "beam_mass_ratio": 0.5,
    **dict.fromkeys(("vs30", "map_vs30"), 0.4),
}
"""The share by which each may be out, either way."""
_STEPS = {"lean_deg": 0.5, "base_loss": 0.05}
_NEIGHBOURS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("stiff", "B"), ("rock", "soft")),
    **dict.fromkeys(("rock", "A", "soft", "C", "E"), ("stiff",)),
    "D": ("soft",),
}


class Hinge(NamedTuple):
    """With ``other`` for that input, the monument's rate would be ``maf``."""

    asset_id: str
    input: Input
    other: Any
    maf: float
    moves_verdict: bool
    moves_first: bool


def _others(asset: Asset, varied: Input) -> Sequence[Any]:
    field, value = varied.field, varied.value
    if not varied.is_recorded:
        return {
            "ground": ("rock", "soft"),
            "lean_deg": (0.0, MOST_UNSEEN_LEAN),
            "base_loss": (0.0, max(LOSSES)),
            "drums": (1, round(asset.height_m / asset.base_diameter_m / USUAL_DRUM)),
            "top_diameter_m": tuple(round(share * asset.base_diameter_m, 2) for share in (0.7, 0.9)),
        }[field]
    if field == "ground":
        return _NEIGHBOURS[value]
    if field in _FACTORS:
        return [float(f"{value * (1 + side * _FACTORS[field]):.3g}") for side in (-1, 1)]
    if field in _STEPS:
        return [round(max(value + side * _STEPS[field], 0), 3) for side in (-1, 1)]
    if field == "layout":
        return ["corner" if value != "corner" else "row"]
    return [(value + 1) // 2, max(2 * value, 1)] if isinstance(value, int) else []


def _variants(bare: Asset, inputs: Sequence[Input]) -> Iterator[tuple[Input, Any, Asset]]:
    """Without those that could not stand."""
    for each in (own for own in inputs if not own.is_verified):
        for other in _others(bare, each):
            with suppress(InputError):
                if other != each.value:
                    yield each, other, bare.replace(**{each.field: other})


def _ratios(
    ranking: Ranking, tried: Sequence[tuple[int, Input, Any, Asset]], bare: dict[int, Asset]
) -> Array:
    """Each variant's rate over its monument's, both by the instant model."""
    ratios, is_ground = np.ones(len(tried)), np.array([each[1].field in GROUND_FIELDS for each in tried])
    for on_own_ground in (False, True)[: 1 + isinstance(ranking.risk.hazard, AtlasCurves)]:
        if rows := np.flatnonzero(is_ground == on_own_ground).tolist():
            positions = np.array([*bare, *(tried[row][0] for row in rows)])
            variants = [*bare.values(), *(tried[row][3] for row in rows)]
            rates = reassessed(ranking.risk, positions, variants, ranking.rule.state, on_own_ground)["maf"]
            base = rates.to_numpy()[np.searchsorted(list(bare), positions[len(bare) :])]
            ratios[rows] = np.divide(rates[len(bare) :], base, out=np.ones(len(rows)), where=base > 0)
    return ratios


def hinges_of(ranking: Ranking, ids: Sequence[str]) -> list[Hinge]:
    """Of those monuments, in the ranking's order. An input may have two: one for each of its other values."""
    portfolio, rule, rows = ranking.portfolio, ranking.rule, ranking.table.set_index("asset_id")
    weights = rows["importance"] if rule.weighted else rows["importance"] ** 0
    leaders = rows["score"].dropna().head(2).tolist()
    wanted = rows[rows.index.isin(ids) & (rows["maf"] > 0) & (rows["found"] != FALLEN)]
    positions = sorted(map(portfolio.index, wanted.index))
    bare = {at: portfolio.assets[at].model_copy(update={"survey": None, "blocks": None}) for at in positions}
    tried = [
        (at, *variant)
        for at, inputs in zip(positions, inputs_of(portfolio, positions), strict=True)
        for variant in _variants(bare[at], inputs)
    ]
    found, own = [], {row.Index: row for row in wanted.assign(weight=weights).itertuples()}
    for (at, varied, other, _), ratio in zip(tried, _ratios(ranking, tried, bare).tolist(), strict=True):
        row = own[portfolio.ids[at]]
        maf, is_first = row.maf * ratio, row.rank == 1
        is_above, score = maf > 1 / rule.tolerable_period, row.weight * chance_in(rule.horizon, maf)
        verdict = row.verdict in VERDICTS and row.verdict != VERDICTS[not is_above]
        first = len(leaders) > 1 and bool(score < leaders[1] if is_first else score > leaders[0])
        if verdict or first:
            found.append((row.rank, Hinge(row.Index, varied, other, maf, verdict, first)))
    return [hinge for _, hinge in sorted(found, key=lambda each: each[0])]


def likeliest_to_move(ranking: Ranking, first: int, most: int) -> list[str]:
    """The ``first`` of the ranking, and then those nearest the tolerable risk, up to ``most`` in all."""
    covered = ranking.table[ranking.table["maf"] > 0]
    rest = np.abs(np.log(covered["maf"].iloc[first:] * ranking.rule.tolerable_period)).sort_values()
    return [*covered["asset_id"].head(first), *covered["asset_id"][rest.index[: most - first]]]
