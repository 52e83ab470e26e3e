"""For each enquiry, the chance that its answer changes a monument's verdict or makes it firm."""

import numpy as np
import pandas as pd

from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.structures.works import ENQUIRIES, INSPECT, SITE_STUDY

_LEAST_SHARE = 1e-3


def enquiries_of(portfolio: Portfolio, rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each enquiry that would remove some ``share_of_doubt``, with ``p_settles``.

    ``rows`` are the ranking's, in the portfolio's order. A look is listed wherever a lean or a base is not
    recorded, as it may also find a work.
    """
    unrecorded = np.array([not (each.lean_is_known and each.loss_is_known) for each in portfolio.assets])
    tables = []
    for action in ENQUIRIES:
        share = rows[f"share_{action}"].to_numpy()
        wanted = (
            unrecorded
            if action == INSPECT
            else np.where(np.isnan(share), action == SITE_STUDY, share >= _LEAST_SHARE)
        )
        columns = {
            "position": np.arange(len(rows)),
            "share_of_doubt": share,
            "p_settles": rows[f"settles_{action}"],
        }
        tables.append(pd.DataFrame(columns).assign(action=action, basis="draws")[wanted])
    return pd.concat(tables, ignore_index=True)
