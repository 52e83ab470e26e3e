"""Whether a verdict is firm, and what could make it so: all read off the draws."""

from functools import reduce

import numpy as np
import pandas as pd

from stylobate.core.quantities import Array
from stylobate.core.risk.draws import Block, Draws, ends
from stylobate.core.structures.works import CAMPAIGN, ENQUIRIES, GROUND, INSPECT, SITE_STUDY, SURVEY

SCIENCE = "hazard_science"
"""What is left when all has been asked of a monument."""

WORTH_ASKING = 0.025
"""The least chance of settling a verdict that counts."""


def _learnt(block: Block) -> dict[str, tuple[Array, Array]]:
    """By enquiry and draw: how far its answer would move the estimate, and scale the doubt that is left."""
    has_no_class, usual = block.draws.doubts["ground_class"][:, None] > 0, block.mean_scale
    ground, on_it = (
        np.where(has_no_class, *pair)
        for pair in zip(*map(block.eased, ("ground_class", "ground")), strict=True)
    )
    (drums, with_them), (sizes, at_them) = block.surveyed(), block.eased("sizes")
    return {
        INSPECT: block.seen(),
        GROUND: (usual * ground, on_it),
        SURVEY: (drums + usual * sizes, with_them * at_them),
        CAMPAIGN: (usual * block.part("fit", "other_model"), np.ones_like(usual)),
        SITE_STUDY: (
            usual * block.part("local") + (block.total - block.of_listed_shaking),
            np.ones_like(usual),
        ),
    }


def _after(block: Block, margin: Array, moved: Array, scale: Array) -> tuple[Array, Array]:
    """For each draw's answer: whether the verdict is then "above", and whether it is then firm.

    The doubt that is left is that of all the draws, less the answer's.
    """
    room, (low, high) = (margin - moved) / scale, ends((block.total - moved) / scale)
    return room < 0, (room < np.minimum(low, 0)[:, None]) | (room >= np.maximum(high, 0)[:, None])


def _of_block(block: Block, margin: Array) -> dict[str, Array]:
    low, high = (end[:, None] for end in ends(block.total))
    margin = margin.astype(np.float32)
    above = margin < 0
    firm = np.where(above, low > margin, high <= margin)
    learnt, spread = _learnt(block), np.maximum(block.total.var(axis=1), 1e-12)
    found = {"firm": firm[:, 0], "p_above_tolerable": (block.total > margin).mean(axis=1)}
    for action, (moved, scale) in learnt.items():
        now_above, now_firm = _after(block, margin, moved, scale)
        found[f"settles_{action}"] = ((now_above != above) | (now_firm & ~firm)).mean(axis=1)
        found[f"firms_{action}"] = now_firm.mean(axis=1)
        found[f"share_{action}"] = moved.var(axis=1) / spread
    moves, scales = zip(*learnt.values(), strict=True)
    found["firms_all"] = _after(block, margin, reduce(np.add, moves), reduce(np.multiply, scales))[1].mean(
        axis=1
    )
    return found


def judged(draws: Draws, margin: Array) -> pd.DataFrame:
    """``margin`` is ln(the tolerable rate / the estimate), for each row.

    ``settles_*`` is the chance that an enquiry changes the verdict or makes it firm, and ``share_*`` the
    part of the variance that it would remove. ``firmed_by`` is the likeliest to firm a provisional verdict.
    """
    rows, parts = zip(*draws.read(lambda own, block: (own, _of_block(block, margin[own, None]))), strict=True)
    order = np.argsort(np.concatenate(rows))
    found = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
    firms, shares = (
        np.column_stack([found[f"{kind}_{each}"] for each in ENQUIRIES]) for kind in ("firms", "share")
    )
    best = np.where(firms.max(axis=1) >= WORTH_ASKING, firms.argmax(axis=1), shares.argmax(axis=1))
    can_be_firmed = np.maximum(firms.max(axis=1), found["firms_all"]) >= WORTH_ASKING
    table = pd.DataFrame({name: values for name, values in found.items() if not name.startswith("firms_")})
    table["firmed_by"] = np.select([found["firm"], can_be_firmed], ["", np.array(ENQUIRIES)[best]], SCIENCE)
    table[f"share_{SCIENCE}"] = np.maximum(1 - shares.sum(axis=1), 0)
    return table
