"""How the danger from aftershocks falls with time."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from stylobate.core.aftershocks.outlook import Aftershocks
from stylobate.core.language.phrases import ENGLISH, Language, phrase
from stylobate.core.language.rounding import one_in
from stylobate.dashboard.figures.frame import figure, line, literal

_LEAST_DAYS, _MOST_DAYS, _NAME_LENGTH = 14.0, 365.0, 40


def falling_danger(result: Aftershocks, positions: Sequence[int], language: Language = ENGLISH) -> go.Figure:
    """For the monuments at those positions, from the result's day on, against the limit."""
    outlook, at = result.outlook, np.array(positions)
    limit, last = outlook.rule.limit, outlook.reopening[at].max() - result.after
    days = np.clip(1.2 * last, _LEAST_DAYS, _MOST_DAYS) * np.linspace(0, 1, 60) ** 2
    chances = np.array([outlook.visit_chance(result.after + day, at) for day in days]).T
    names = (language.say(outlook.portfolio.assets[each].title)[:_NAME_LENGTH] for each in positions)
    traces = [
        {"x": days, "y": own, "name": literal(name), "line": line(index)}
        for index, (name, own) in enumerate(zip(names, chances, strict=True))
    ]
    traces.append(
        {
            "x": days[[0, -1]],
            "y": [limit] * 2,
            "name": phrase("The limit"),
            "line": {"color": "#888", "width": 1},
        }
    )
    ticks = 10.0 ** np.arange(-9, 0)
    return figure(
        [{**each, "type": "scatter", "mode": "lines", "hoverinfo": "name"} for each in traces],
        380,
        language,
        xaxis={"title": phrase("Days from now") if outlook.time else phrase("Days from the earthquake")},
        yaxis={
            "type": "log",
            "tickvals": ticks,
            "ticktext": [one_in(each, each) for each in ticks.tolist()],
            "range": np.log10([limit / 12, max(chances.max(), 10 * limit) * 1.5]),
        },
    )
