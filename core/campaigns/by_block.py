"""What a campaign did to each block of an assembly."""

import numpy as np
import pandas as pd

from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.fragility.runs import stable
from stylobate.core.structures.assembly import Assembly


def block_frequencies(assembly: Assembly, runs: pd.DataFrame) -> pd.DataFrame:
    """A row per block, with two shares of the runs.

    It ``shifted`` if a joint under it was left with a limited shift, in a run that stood. It ``fell`` if it
    rests, directly or not, on the joint at which a collapse began. A fall is not followed further.
    """
    kept, count = stable(runs), len(assembly.blocks)
    stood = kept[~kept["collapsed"].astype(bool)]
    shifted, fell = np.zeros((count, len(stood)), bool), np.zeros(count)
    for number, joint in enumerate(assembly.beds, start=1):
        shifted[joint.upper] |= stood[f"u_d_{number}"] >= LIMIT_STATES["limited_deformation"].threshold
    for number, times in kept["collapse_joint"].value_counts().items():
        fell[list(assembly.carried_by(assembly.beds[number - 1].upper))] += times
    shares = {"shifted": shifted.sum(axis=1) / max(len(stood), 1), "fell": fell / len(kept)}
    return pd.DataFrame({"block": [block.name for block in assembly.blocks], **shares})
