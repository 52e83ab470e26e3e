"""The commands that assess a portfolio: fragility, risk, rank, scenario, report and hazard."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from stylobate.core.defaults import HORIZON_YEARS, MAX_DISTANCE_KM, REPORT_PAGES, TOLERABLE_PERIOD_YEARS
from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o


def fragility(
    portfolio: o.PortfolioName,
    thresholds: Annotated[
        str | None, Option(help="Values of theta/alpha for the closed form, such as 0.1,0.5.")
    ] = None,
    fragility: o.FragilityModel = "adopted",
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
    workspace: o.WorkspaceFolder = None,
    crs: o.Crs = None,
    magnitude: Annotated[
        float | None, Option(min=3, max=10, help="The earthquake's, for the formula. Default: a usual mix.")
    ] = None,
) -> None:
    """Each asset's fragility curves: median (g or cm/s) and dispersion."""
    import pandas as pd

    from stylobate.core import api
    from stylobate.core.risk.assets import cautions
    from stylobate.core.risk.magnitudes import for_earthquake
    from stylobate.dashboard.cli import inputs, output

    store = api.Workspace(workspace, read_only=True)
    assets = inputs.open_portfolio(store, portfolio, crs)
    if angles := inputs.numbers(thresholds, "--thresholds"):
        fragilities = tuple(api.closed_form(assets.assets, {f"theta_{angle:g}": angle for angle in angles}))
    else:
        fragilities = api.fragilities_for(store, assets, fragility)
    if magnitude is not None:
        if not math.isfinite(magnitude):
            raise api.InputError("--magnitude must be a number from 3 to 10.")
        fragilities = tuple(for_earthquake(assets, fragilities, magnitude))
        if any(each.measure != "PGV" for each in fragilities):
            output.warn(["Curves against PGA do not depend on --magnitude. Add --fragility dem_formula."])
    output.say(f"{each.description}." for each in fragilities if each.sees_magnitude)
    table = pd.DataFrame(
        {
            "asset_id": asset.id,
            **row,
            "name": asset.name,
            "p": asset.block.frequency,
            "tan_alpha": asset.block.tan_alpha,
            "basis": each.description,
        }
        for asset, each in zip(assets.assets, fragilities, strict=True)
        for row in each.rows()
    )
    output.warn(notes := cautions(assets, fragilities))
    output.export(table, export, assets, notes)
    output.show(table, form, ("asset_id", "limit_state", "model", "im", "median", "unit", "beta"))


def risk(
    portfolio: o.PortfolioName,
    fields: o.Fields = None,
    curves: o.Curves = None,
    years: o.Years = None,
    max_distance: o.MaxDistance = MAX_DISTANCE_KM,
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
    """How often each asset reaches each limit state."""
    flags = dict(locals())
    from stylobate.dashboard import words
    from stylobate.dashboard.cli import inputs, output

    result = inputs.Assessment.of(flags).long_term()
    output.say(basis := words.provenance(result))
    output.warn(words.warnings(result))
    output.export(result.table, export, result.portfolio, [*basis, *result.notes])
    brief = (
        "asset_id",
        "limit_state",
        "maf",
        "return_period",
        "maf_p05",
        "maf_p95",
        "p_50_years",
    )
    beside = ("maf_closed_form",) if (result.table["model"] == "dem_formula").any() else ()
    output.show(result.table, form, (*brief, *beside, "site_distance_km", "status"))


def rank(
    portfolio: o.PortfolioName,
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
    """The assets in order of long-term risk, and how firm that order is."""
    flags = dict(locals())
    from stylobate.core import api
    from stylobate.dashboard import words
    from stylobate.dashboard.cli import inputs, output

    assessment = inputs.Assessment.of(flags)
    rule, result = assessment.ranking_rule(), assessment.long_term()
    table = api.rank_assets(result, rule)
    output.say(basis := [*words.provenance(result), str(rule)])
    output.warn(words.warnings(result))
    output.export(table, export, result.portfolio, [*basis, *result.notes])
    output.show(
        table,
        form,
        (
            "rank",
            "rank_best",
            "rank_worst",
            "asset_id",
            "return_period",
            "maf_p05",
            "maf_p95",
            "chance",
            "p_above_tolerable",
            "importance",
            "verdict",
            "largest_reducible",
        ),
    )


def scenario(
    portfolio: o.PortfolioName,
    event: o.Event = None,
    intensities: o.Intensities = None,
    fields: o.Fields = None,
    shakemap: o.ShakeMap = None,
    uncertainty: o.Uncertainty = None,
    pga_divisor: o.Divisor = None,
    pgv_divisor: o.Divisor = None,
    magnitude: o.Magnitude = None,
    lon: o.Coordinate = None,
    lat: o.Coordinate = None,
    depth: o.Depth = None,
    rake: o.Rake = None,
    strike: o.Strike = None,
    dip: o.Dip = None,
    gmm: o.Gmm = None,
    stations: o.StationFile = None,
    years: o.Years = None,
    max_distance: o.MaxDistance = MAX_DISTANCE_KM,
    limit_state: o.State = None,
    thresholds: o.Thresholds = None,
    counts: Annotated[
        bool, Option("--counts", help="Print the chance that at least k assets reach each state.")
    ] = False,
    fragility: o.FragilityModel = "adopted",
    dispersion: o.Dispersion = 0.0,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
    workspace: o.WorkspaceFolder = None,
    crs: o.Crs = None,
    shifts: o.Shifts = None,
    earthquake: o.EarthquakeFile = None,
    site_model: o.SiteModel = None,
    unknown_ground: o.UnknownGround = None,
) -> None:
    """What one earthquake does, and the order in which to inspect."""
    flags = dict(locals())
    from stylobate.core.risk.scenario import in_reach
    from stylobate.dashboard import words
    from stylobate.dashboard.cli import inputs, output

    result = inputs.Assessment.of(flags).after_earthquake()
    expected = ", ".join(f"{state} {count:.2f}" for state, count in result.expected_counts().items())
    basis = [
        words.basis(result.fragilities, result.scenario.label),
        str(result.rule),
        f"Expected number of assets: {expected}.",
    ]
    output.say(basis)
    if beyond := len(result.order) - len(result.listed):
        output.say([f"Beyond the earthquake's reach: {beyond:,} of {len(result.order):,} assets."])
    output.warn(result.notes)
    table = result.chance_of_at_least().reset_index() if counts else result.table
    output.export(table, export, result.portfolio, [*basis, *result.notes])
    output.show(
        in_reach(table) if form == o.Format.TABLE else table,
        form,
        None
        if counts
        else ("rank", "asset_id", "limit_state", "im", "intensity", "probability", "priority", "status"),
    )


def report(
    portfolio: o.PortfolioName,
    out: Annotated[Path, Option(help="The PDF to write.")],
    fields: o.Fields = None,
    curves: o.Curves = None,
    years: o.Years = None,
    max_distance: o.MaxDistance = MAX_DISTANCE_KM,
    event: o.Event = None,
    intensities: o.Intensities = None,
    shakemap: o.ShakeMap = None,
    uncertainty: o.Uncertainty = None,
    pga_divisor: o.Divisor = None,
    pgv_divisor: o.Divisor = None,
    magnitude: o.Magnitude = None,
    lon: o.Coordinate = None,
    lat: o.Coordinate = None,
    depth: o.Depth = None,
    rake: o.Rake = None,
    strike: o.Strike = None,
    dip: o.Dip = None,
    gmm: o.Gmm = None,
    stations: o.StationFile = None,
    limit_state: o.State = None,
    thresholds: o.Thresholds = None,
    horizon: o.Horizon = HORIZON_YEARS,
    tolerable: o.Tolerable = TOLERABLE_PERIOD_YEARS,
    weighted: o.Weighted = True,
    pages: Annotated[
        int, Option(min=0, help="The most assets to give a page each, from the top of the ranking.")
    ] = REPORT_PAGES,
    fragility: o.FragilityModel = "adopted",
    dispersion: o.Dispersion = 0.0,
    workspace: o.WorkspaceFolder = None,
    crs: o.Crs = None,
    im: o.CurveMeasure = None,
    shifts: o.Shifts = None,
    earthquake: o.EarthquakeFile = None,
    site_model: o.SiteModel = None,
    unknown_ground: o.UnknownGround = None,
    costs: o.CostsFile = None,
    budget: o.Budget = None,
    annex: Annotated[bool, Option(help="Without it, only the two pages to sign: ranking and plan.")] = True,
    language: o.LanguageCode = None,
) -> None:
    """A PDF report: long-term, or for one earthquake."""
    flags = dict(locals())
    from stylobate.core.hazard.event_set import EventSet
    from stylobate.core.language.catalogues import language_of
    from stylobate.core.storage import write_bytes
    from stylobate.dashboard import plans, words
    from stylobate.dashboard.cli import inputs, output
    from stylobate.dashboard.report.pdf import long_term_report, scenario_report

    spoken, assessment = language_of(language), inputs.Assessment.of(flags)
    hazard = None if assessment.names_an_earthquake else assessment.hazard()
    if hazard is None or (isinstance(hazard, EventSet) and hazard.years is None and hazard.one_earthquake):
        if costs or budget is not None:
            raise InputError(
                "--costs and --budget are for the long-term report, and not for an earthquake's."
            )
        after = assessment.after_earthquake()
        content, notes = (
            scenario_report(after, dispersion, pages if annex else 0, language=spoken),
            list(after.notes),
        )
    else:
        plan = assessment.action_plan(hazard)
        result = plan.actions.risk
        content = long_term_report(result, plan.actions.rule, dispersion, pages, plan, annex, spoken)
        notes = [*words.warnings(result), *plans.cautions(plan, by_name=False)]
    write_bytes(out, content)
    output.warn(notes)
    output.say([f"Wrote {out}"])


def hazard(
    portfolio: o.PortfolioName,
    years: Annotated[float | None, Option(help="How many years to simulate.")] = None,
    out: Annotated[
        Path, Option(help="The folder to write, which then serves as --fields or --curves.")
    ] = ...,  # type: ignore[assignment]
    sources: Annotated[
        Path | None,
        Option(
            help="A model's job.ini, folder or zip; NRML; or a cell table. Default: the demonstration model."
        ),
    ] = None,
    gmm: Annotated[
        str | None, Option(help="For sources without a job: ba08 (default), asb14, bssa14 or kotha2020.")
    ] = None,
    seed: o.Seed = 0,
    compact: Annotated[
        bool, Option("--compact", help="Keep all strong events, and a weighted sample of the weak.")
    ] = False,
    form: o.Output = o.Format.TABLE,
    workspace: o.WorkspaceFolder = None,
    crs: o.Crs = None,
    classical: Annotated[
        bool, Option("--classical", help="Curves with their fractiles, in place of an event set.")
    ] = False,
    job: Annotated[str | None, Option(help="Which job, in a folder or zip that has several.")] = None,
    skip_unsupported: Annotated[
        bool, Option("--skip-unsupported", help="Go on without what is missing or not modelled, and say so.")
    ] = False,
    site_model: o.SiteModel = None,
    unknown_ground: o.UnknownGround = None,
) -> None:
    """Compute hazard at the assets, without OpenQuake: an event set, or classical curves."""
    import pandas as pd

    from stylobate.core import api
    from stylobate.core.formats.saved_computed import PARTS
    from stylobate.core.formats.saved_event_set import check_replaceable
    from stylobate.core.hazard.event_set import EventSet
    from stylobate.core.workspace.own_hazard import compute_hazard
    from stylobate.dashboard.cli import inputs, output

    if classical == (years is not None):
        raise api.InputError("give --years for an event set, or --classical for curves.")
    store = api.Workspace(workspace, read_only=True)
    assets = inputs.open_portfolio(store, portfolio, crs, site_model, unknown_ground)
    check_replaceable(out, PARTS, "set of computed curves") if classical else check_replaceable(out)
    with output.progress_bar("Computing") as update:
        found = compute_hazard(
            assets, sources, years, gmm, seed, compact, job, skip_unsupported, lambda done: update(done, 1)
        )
    summary: dict[str, object] = {"path": str(out)}
    if isinstance(found, EventSet):
        api.write_event_set(found, out)
        summary |= {"events": len(found.events), "sites": len(found.sites), "years": years}
    else:
        api.write_computed(found, out)
        summary |= {"sites": len(found.sites)}
    output.warn(found.notes)
    output.show(pd.DataFrame([{**summary, "hazard": found.title}]), form)
