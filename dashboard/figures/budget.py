"""Gain against budget."""

import plotly.graph_objects as go

from stylobate.core.language.phrases import ENGLISH, Language, joined, phrase
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.dashboard import theme
from stylobate.dashboard.figures.frame import FIELDS, figure, line, literal

_MOST_STEPS = 200


def gain_curve(plan: ActionPlan, language: Language = ENGLISH) -> go.Figure:
    """The share of the portfolio's risk that each budget removes at best, with the plan marked."""
    curve, removes = plan.curve, phrase("{budget} removes {share}", budget=FIELDS[0], share=FIELDS[1])
    hover = literal(removes, "%{x:,.0f}", "%{y:.1%}<extra></extra>")
    shape = "hv" if len(curve) <= _MOST_STEPS else "linear"
    best = {"x": curve["budget"], "y": curve["gain"] / plan.total_score, "line": {**line(0), "shape": shape}}
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": phrase("The best choice"),
            "hovertemplate": hover,
            **best,
        }
    ]
    if plan.budget is not None:
        marked = {"x": [plan.spent], "y": [plan.gain / plan.total_score], "name": phrase("This plan")}
        marker = {"size": 12, "color": theme.SEVERITY[0]}
        traces.append(
            {"type": "scatter", "mode": "markers", "marker": marker, "hovertemplate": hover, **marked}
        )
    money = joined([phrase("Budget"), plan.costs.currency], ", ")
    removed = {"title": phrase("Share of the risk removed"), "tickformat": ".1~%", "rangemode": "tozero"}
    return figure(traces, 330, language, xaxis={"title": money, "tickformat": ",~f"}, yaxis=removed)
