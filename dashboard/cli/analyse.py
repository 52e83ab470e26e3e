"""The commands that run and fit time histories: record, simulate, campaign and fit."""

import shlex
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from stylobate.core.defaults import MAX_DISTANCE_KM, WORKER_WAIT_SECONDS
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.options import Intensity


class PlanKind(StrEnum):
    STRIPES = "stripes"
    IDA = "ida"
    CLOUD = "cloud"
    SCENARIOS = "scenarios"
    PSYCHARIS2013 = "psycharis2013"
    SITE = "site"


class Method(StrEnum):
    MLE = "mle"
    STRIPES = "stripes"
    STRIPES_LOGNORMAL = "stripes-lognormal"
    CLOUD = "cloud"


class FitIntensity(StrEnum):
    PGA = "pga"
    PGV = "pgv"
    NORMALISED = "pga-normalised"


_BEGUN_EARLIER = (
    "An earlier release began this campaign, and it is finished as it was planned: with one lone column, and "
    "unknown ground as rock. Choose another --out for the monument as it is now modelled."
)
FitMethod = Annotated[Method, Option(case_sensitive=False)]


def record(
    files: Annotated[
        list[str], Argument(metavar="FILE", help="Accelerograms, a folder, a zip, or a p695 set.")
    ],
    periods: Annotated[
        str | None, Option(help="Add 5%-damped spectral accelerations, such as 0.2,1.")
    ] = None,
    units: o.Units = None,
    dt: o.TimeStep = None,
    form: o.Output = o.Format.TABLE,
) -> None:
    """What is in an accelerogram, or how the files of a suite are paired."""
    from stylobate.core import api
    from stylobate.dashboard.cli import inputs, output

    wanted = inputs.numbers(periods, "--periods") or ()
    if len(files) == 1 and Path(files[0]).is_file() and not files[0].lower().endswith(".zip"):
        single = api.read_record(files[0], units, dt)
        output.warn(single.notes)
        table = single.summary(wanted)
    else:
        suite = api.read_suite(files if len(files) > 1 else files[0], units, dt)
        output.warn(suite.notes)
        table = suite.summary(wanted)
    output.show(table, form)


def simulate(
    portfolio: o.PortfolioName,
    asset: o.AssetId,
    model: o.Model,
    record: Annotated[list[Path], Option(help="A record; repeat it for the y and vertical components.")],
    scale: float = 1.0,
    restitution: o.Restitution = None,
    azimuth: Annotated[float, Option(help="Turn the shaking by this many degrees (DEM).")] = 0.0,
    units: o.Units = None,
    dt: o.TimeStep = None,
    drums: o.Drums = None,
    stiffness: o.Stiffness = None,
    friction: o.Friction = None,
    damping: o.Damping = None,
    density: o.Density = None,
    tilt: o.Tilt = None,
    step: o.Step = None,
    form: o.Output = o.Format.TABLE,
    workspace: o.WorkspaceFolder = None,
    crs: o.Crs = None,
    blocks: o.Blocks = None,
    block_units: o.BlockUnits = None,
    up: o.UpAxis = None,
    beams: o.Beams = None,
) -> None:
    """Shake one asset with one record."""
    from stylobate.core import api
    from stylobate.dashboard.cli import inputs, output

    subject = inputs.open_portfolio(api.Workspace(workspace, read_only=True), portfolio, crs).asset(asset)
    subject = inputs.rebuilt(subject, blocks, block_units, up, beams)
    subject = inputs.altered(subject, drums, stiffness, friction, damping, density, tilt)
    inputs.describe(subject.structure_for(model), model)
    shaking = api.read_record(record, units, dt)
    output.warn(shaking.notes)
    table = api.simulate(
        subject, model.value, shaking, scale, restitution=restitution, azimuth=azimuth, step=step
    )
    if model == o.SolverName.ROCKING and len(shaking.components) > 1:
        output.warn(
            ["The rocking model is planar: it takes each horizontal component alone, and no vertical one."]
        )
    if table["unstable"].any():
        output.warn(["The run went numerically unstable, and has no result. Use a shorter --step."])
    output.show(
        table,
        form,
        (
            "component",
            "pga_g",
            "uplifted",
            "collapsed",
            "u_top",
            "theta_over_alpha",
            "u_d",
            "collapse",
            "unstable",
        ),
    )


def campaign(
    portfolio: o.PortfolioName,
    asset: Annotated[str, Argument(metavar="ASSET", help="An asset's id, or 'all' for a subfolder each.")],
    model: o.Model,
    plan: Annotated[PlanKind, Option(case_sensitive=False)],
    out: Annotated[
        Path | None,
        Option(help="The campaign's folder; an unfinished one resumes. Default: ./ASSET-MODEL-PLAN."),
    ] = None,
    records: Annotated[
        str | None, Option(help="A folder, zip, saved suite or p695 set; default: built-in.")
    ] = None,
    magnitudes: Annotated[str | None, Option(help="Such as 6,7.")] = None,
    distances: Annotated[str | None, Option(help="In km, such as 5,10.")] = None,
    pulse: Annotated[bool, Option(help="Whether scenario motions have a near-fault pulse.")] = True,
    runs: Annotated[
        int | None, Option(help="Per stripe, per magnitude-distance pair, or in all for a cloud or a site.")
    ] = None,
    stripes: Annotated[int | None, Option(min=2, help="How many stripes.")] = None,
    levels: Annotated[str | None, Option(help="The stripes' intensities, in g or cm/s.")] = None,
    im: Annotated[
        Intensity, Option(case_sensitive=False, help="What records are scaled by.")
    ] = Intensity.PGA,
    seed: o.Seed = 0,
    workers: Annotated[int | None, Option(min=1, help="Threads; default: all cores.")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    restitution: o.Restitution = None,
    units: o.Units = None,
    dt: o.TimeStep = None,
    drums: o.Drums = None,
    stiffness: o.Stiffness = None,
    friction: o.Friction = None,
    damping: o.Damping = None,
    density: o.Density = None,
    tilt: o.Tilt = None,
    step: o.Step = None,
    form: o.Output = o.Format.TABLE,
    workspace: o.WorkspaceFolder = None,
    crs: o.Crs = None,
    wait: Annotated[float, Option(min=0, help="Seconds to wait for a Dask worker.")] = WORKER_WAIT_SECONDS,
    blocks: o.Blocks = None,
    block_units: o.BlockUnits = None,
    up: o.UpAxis = None,
    beams: o.Beams = None,
    fields: o.Fields = None,
    curves: o.Curves = None,
    years: o.Years = None,
    max_distance: o.MaxDistance = MAX_DISTANCE_KM,
    site_model: o.SiteModel = None,
    unknown_ground: o.UnknownGround = None,
    error: Annotated[
        float | None,
        Option(
            help="For a site: run until the rates have this standard error, such as 0.1, or up to --runs."
        ),
    ] = None,
) -> None:
    """Many runs by a plan, saved as they finish. The plan site takes the hazard flags of risk."""
    import pandas as pd

    from stylobate.core import api
    from stylobate.core.campaigns import stopping
    from stylobate.core.campaigns.batches import plan_solver
    from stylobate.core.campaigns.campaign import folder_name
    from stylobate.core.campaigns.plan import MODEL_TITLES
    from stylobate.core.fragility.runs import summary_of
    from stylobate.dashboard import words
    from stylobate.dashboard.cli import inputs, output

    store = api.Workspace(workspace, read_only=True)
    assets = inputs.open_portfolio(store, portfolio, crs, site_model, unknown_ground)
    suite = inputs.open_suite(store, records, units, dt)
    hazard_flags = {"fields": fields, "curves": curves, "years": years}
    with_hazard = plan == PlanKind.SITE or any(hazard_flags.values())
    hazard = inputs.Assessment(hazard_flags, store, assets).hazard() if with_hazard else None
    whole = asset == "all" and asset not in assets.positions
    folder, plans = out or Path(folder_name(f"{asset}-{model}-{plan}")), {}
    for each in assets.assets if whole else [assets.asset(asset)]:
        subject = inputs.rebuilt(each, blocks, block_units, up, beams)
        plans[each.id] = api.plan_campaign(
            inputs.altered(subject, drums, stiffness, friction, damping, density, tilt),
            model.value,
            plan.value,
            suite=suite,
            runs=runs,
            seed=seed,
            measure=im.measure,
            levels=inputs.numbers(levels, "--levels") or stripes,
            magnitudes=inputs.numbers(magnitudes, "--magnitudes"),
            distances=inputs.numbers(distances, "--distances"),
            pulse=pulse,
            restitution=restitution,
            step=step,
            hazard=hazard,
            max_distance_km=max_distance,
            error=error,
        )
        inputs.describe(plans[each.id].structure, model)
        plan_solver(plans[each.id])
    about = {
        "portfolio": assets.name,
        "name": f"{MODEL_TITLES[model]}, {plan}",
        "command": shlex.join(["stylobate", *sys.argv[1:]]),
    }
    campaigns = {
        key: api.Campaign.create(
            folder / folder_name(key) if whole else folder, each, suite, {**about, "asset": key}
        )
        for key, each in plans.items()
    }
    if any(
        each.plan.structure != plans[key].structure or each.plan.earthquakes != plans[key].earthquakes
        for key, each in campaigns.items()
    ):
        output.warn([_BEGUN_EARLIER])
    with output.progress_bar("Running") as update:
        api.execute(list(campaigns.values()), workers, scheduler, update, wait=wait)
    summary = api.counted_rates if hazard else summary_of
    if hazard:
        output.warn([*([words.DEMONSTRATION] if hazard.demonstration else []), *hazard.notes])
    tables = [
        (summary(c.runs) if form == o.Format.TABLE else c.runs).assign(asset_id=key)
        for key, c in campaigns.items()
    ]
    if unstable := sum(each.runs["unstable"].sum() for each in campaigns.values()):
        output.warn([f"{unstable} runs went numerically unstable; a fit counts them as collapses."])
    for key, done in campaigns.items() if hazard else ():
        tell = output.warn if done.shortfall else output.say
        tell([f"{key}: {stopping.error_statement(done.runs, error)}"])
    first = next(iter(campaigns.values()))
    description = first.plan.description if whole else first.description
    output.say([f"{description}. Saved in {folder}; fit it with `stylobate fit`."])
    output.show(pd.concat(tables, ignore_index=True), form)


def fit(
    path: Annotated[Path, Argument(help="A campaign's folder, or a table im,runs,exceedances.")],
    method: FitMethod = Method.MLE,
    im: Annotated[
        FitIntensity | None, Option(case_sensitive=False, help="pga-normalised is PGA/(g tan alpha).")
    ] = None,
    surfaces: Annotated[
        bool, Option("--surfaces", help="Print the surfaces over magnitude and distance.")
    ] = False,
    points: Annotated[
        bool, Option("--points", help="Print the curves point by point, with their intervals.")
    ] = False,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
    rates: Annotated[
        bool, Option("--rates", help="Print a site campaign's rates, by direct counting.")
    ] = False,
) -> None:
    """Fragility curves from a campaign, with 90% bootstrap intervals."""
    from stylobate.core import api
    from stylobate.core.quantities import Measure
    from stylobate.dashboard.cli import output

    measure: Measure | None = None if im is None else "PGV" if im == FitIntensity.PGV else "PGA"
    if not path.is_dir() and (method != Method.MLE or surfaces or im == FitIntensity.NORMALISED):
        raise api.InputError(
            f"{path}: that needs a campaign's folder. A table of counts is fitted by --method mle alone."
        )
    brief: tuple[str, ...] | None = None
    if rates:
        table = api.counted_rates(api.Campaign.open(path).runs)
    elif surfaces:
        table = api.fragility_surfaces(api.Campaign.open(path).runs)
    else:
        runs = api.Campaign.open(path) if path.is_dir() else None
        fragility = runs.fit(method.value, measure) if runs else api.fit_count_table(path, measure)
        missing = [f"{state}: {reason}" for state, reason in fragility.missing.items()]
        if not fragility.curves:
            raise api.InputError.listing(path.name, missing)
        output.say(
            [
                f"{fragility.basis}, against {fragility.measure} ({fragility.component.replace('_', ' ')} "
                "component)."
            ]
        )
        output.warn([*fragility.notes, *missing])
        table = fragility.points() if points else fragility.table()
        if runs and im == FitIntensity.NORMALISED:
            table[[name for name in table if name.startswith(("median", "intensity"))]] /= (
                runs.plan.structure.block.tan_alpha
            )
            table["im"], table["unit"] = "PGA/(g tan alpha)", ""
        brief = (
            None
            if points
            else (
                "limit_state",
                "im",
                "median",
                "median_low",
                "median_high",
                "unit",
                "beta",
                "beta_low",
                "beta_high",
            )
        )
    output.export(table, export)
    output.show(table, form, brief)
