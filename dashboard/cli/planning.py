"""The command that plans works and enquiries."""

from stylobate.core.defaults import HORIZON_YEARS, MAX_DISTANCE_KM, TOLERABLE_PERIOD_YEARS
from stylobate.dashboard.cli import options as o

_BRIEF = (
    "asset_id", "action", "benefit", "benefit_low", "benefit_high", "p_settles", "cost", "chosen", "p_chosen",
    "effect", "basis",
)  # fmt: skip


def plan(
    portfolio: o.PortfolioName,
    costs: o.CostsFile = None,
    budget: o.Budget = None,
    fields: o.Fields = None,
    curves: o.Curves = None,
    years: o.Years = None,
    max_distance: o.MaxDistance = MAX_DISTANCE_KM,
    limit_state: o.State = None,
    horizon: o.Horizon = HORIZON_YEARS,
    tolerable: o.Tolerable = TOLERABLE_PERIOD_YEARS,
    weighted: o.Weighted = True,
    fragility: o.FragilityModel = "adopted",
    dispersion: o.Dispersion = 0.0,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
    workspace: o.WorkspaceFolder = None,
    crs: o.Crs = None,
    im: o.CurveMeasure = None,
    site_model: o.SiteModel = None,
    unknown_ground: o.UnknownGround = None,
) -> None:
    """What each repair gains, what each enquiry may settle, and what a budget buys."""
    flags = dict(locals())
    from stylobate.dashboard import plans, words
    from stylobate.dashboard.cli import inputs, output

    assessment = inputs.Assessment.of(flags)
    result = assessment.action_plan()
    risk, notes = result.actions.risk, plans.cautions(result, by_name=False)
    basis = [*words.provenance(risk, dispersion), str(result.actions.rule)]
    first = plans.first_step(result)
    output.say([*basis, plans.summary(result), *([f"First: {first}"] if first else [])])
    output.warn([*words.warnings(risk), *notes])
    output.export(result.table, export, risk.portfolio, [*basis, *risk.notes, *notes])
    output.show(result.table, form, _BRIEF)
