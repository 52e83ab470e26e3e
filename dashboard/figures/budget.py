"""Gain against budget."""

import plotly.graph_objects as go

from stylobate.core.planning.action_plan import ActionPlan
from stylobate.dashboard import theme
from stylobate.dashboard.figures.frame import figure, line, literal

_MOST_STEPS = 200


def gain_curve(plan: ActionPlan) -> go.Figure:
    """The share of the portfolio's risk that each budget removes at best, with the plan marked."""
    curve, hover = plan.curve, "%{x:,.0f} removes %{y:.1%}<extra></extra>"
    shape = "hv" if len(curve) <= _MOST_STEPS else "linear"
    best = {"x": curve["budget"], "y": curve["gain"] / plan.total_score, "line": {**line(0), "shape": shape}}
    traces = [{"type": "scatter", "mode": "lines", "name": "The best choice", "hovertemplate": hover, **best}]
    if plan.budget is not None:
        marked = {"x": [plan.spent], "y": [plan.gain / plan.total_score], "name": "This plan"}
        marker = {"size": 12, "color": theme.SEVERITY[0]}
        traces.append(
            {"type": "scatter", "mode": "markers", "marker": marker, "hovertemplate": hover, **marked}
        )
    money = literal(", ".join(filter(None, ["Budget", plan.costs.currency])))
    removed = {"title": "Share of the risk removed", "tickformat": ".1~%", "rangemode": "tozero"}
    return figure(traces, 330, xaxis={"title": money}, yaxis=removed)
