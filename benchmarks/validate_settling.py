"""``p_settles`` against drawing each answer and assessing anew, for every bundled monument."""

import pandas as pd
from unknowns import ENQUIRIES, answered, settled

from stylobate.core import api

PERIODS = (475, 1000, 2475, 5000, 10_000, 30_000)

study, rows = api.Study("mediterranean"), []
for monument in study.recorded.assets:
    for action, answers in ENQUIRIES.items():
        both = study.of(monument), study.of(*answered(monument, answers(monument)))
        for period in PERIODS:
            before, anew = (
                each.assuming(ranking=api.RankingRule(tolerable_period=period)).rank().table for each in both
            )
            rows.append(
                (monument.id, action, period, before[f"settles_{action}"][0], settled(before.iloc[0], anew))
            )
table = pd.DataFrame(rows, columns=["monument", "action", "period", "p_settles", "anew"])
table["apart"] = (table["p_settles"] - table["anew"]).abs()
table["over_0.05"] = table["apart"] > 0.05
print(table.groupby("action").agg({"apart": ["size", "mean", "max"], "over_0.05": "sum"}).round(3))
print(table.nlargest(25, "apart").round(3).to_string(index=False))
