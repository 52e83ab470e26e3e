"""The commands that run and fit time histories: record, simulate, campaign and fit."""

import shlex
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from stylobate.core.defaults import WORKER_WAIT_SECONDS
from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.options import Intensity
from stylobate.dashboard.cli.structure_flags import StructureFlags, describe
from stylobate.dashboard.cli.study_flags import GroundFlags, HazardFlags, Subject

if TYPE_CHECKING:
    from stylobate.core.motions.record import Suite
    from stylobate.core.workspace.workspace import Workspace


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
    from stylobate.core.formats.records import read_record, read_suite
    from stylobate.dashboard.cli import output

    wanted = o.numbers(periods, "--periods") or ()
    if len(files) == 1 and Path(files[0]).is_file() and not files[0].lower().endswith(".zip"):
        single = read_record(files[0], units, dt)
        output.warn(single.notes)
        table = single.summary(wanted)
    else:
        suite = read_suite(files if len(files) > 1 else files[0], units, dt)
        output.warn(suite.notes)
        table = suite.summary(wanted)
    output.show(table, form)


def simulate(
    subject: Subject,
    asset: o.AssetId,
    model: o.Model,
    structure: StructureFlags,
    record: Annotated[list[Path], Option(help="A record; repeat it for the y and vertical components.")],
    scale: float = 1.0,
    restitution: o.Restitution = None,
    azimuth: Annotated[float, Option(help="Turn the shaking by this many degrees (DEM).")] = 0.0,
    units: o.Units = None,
    dt: o.TimeStep = None,
    step: o.Step = None,
    form: o.Output = o.Format.TABLE,
) -> None:
    """Shake one asset with one record."""
    from stylobate.core.campaigns import batches
    from stylobate.core.formats.records import read_record
    from stylobate.dashboard.cli import output

    assets = subject.study().portfolio
    output.warn(assets.notes)
    shaken = structure.applied_to(assets.asset(asset))
    describe(shaken.structure_for(model), model)
    shaking = read_record(record, units, dt)
    output.warn(shaking.notes)
    table = batches.simulate(
        shaken, model.value, shaking, scale, restitution=restitution, azimuth=azimuth, step=step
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


def _open_suite(
    workspace: "Workspace", name: str | None, units: str | None, dt: float | None
) -> "Suite | None":
    """None stands for the built-in suite."""
    from stylobate.core.formats.records import read_suite
    from stylobate.core.motions.synthetic import BUILT_IN
    from stylobate.dashboard.cli.output import say, warn

    if name is None or name == BUILT_IN:
        return None
    saved = not Path(name).exists() and name in (item.name for item in workspace.items("records"))
    suite = workspace.suite(name) if saved else read_suite(name, units, dt)
    say(
        [
            f"{suite.name}: {len(suite.records)} records",
            *(f"  {record.name}" for record in suite.records if " + " in record.name),
        ]
    )
    warn(suite.notes)
    return suite


def campaign(
    subject: Subject,
    asset: Annotated[str, Argument(metavar="ASSET", help="An asset's id, or 'all' for a subfolder each.")],
    model: o.Model,
    structure: StructureFlags,
    plan: Annotated[PlanKind, Option(case_sensitive=False)],
    hazard: HazardFlags,
    ground: GroundFlags,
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
    step: o.Step = None,
    form: o.Output = o.Format.TABLE,
    wait: Annotated[float, Option(min=0, help="Seconds to wait for a Dask worker.")] = WORKER_WAIT_SECONDS,
    error: Annotated[
        float | None,
        Option(
            help="For a site: run until the rates have this standard error, such as 0.1, or up to --runs."
        ),
    ] = None,
) -> None:
    """Many runs by a plan, saved as they finish. The plan site takes the hazard flags of risk."""
    import pandas as pd

    from stylobate.core.campaigns import stopping
    from stylobate.core.campaigns.batches import plan_solver
    from stylobate.core.campaigns.campaign import Campaign, folder_name
    from stylobate.core.campaigns.execution import execute
    from stylobate.core.campaigns.plan import MODEL_TITLES
    from stylobate.core.campaigns.site import counted_rates
    from stylobate.core.fragility.runs import summary_of
    from stylobate.core.study.statement import DEMONSTRATION
    from stylobate.dashboard.cli import output

    is_site = plan == PlanKind.SITE
    if hazard != HazardFlags() and not is_site:
        raise InputError("the plan site takes a hazard, and no other plan does.")
    study = subject.study(hazard, ground)
    assets, suite = study.recorded, _open_suite(study.workspace, records, units, dt)
    output.warn(study.portfolio.notes)
    whole = asset == "all" and asset not in assets.positions
    folder, plans = out or Path(folder_name(f"{asset}-{model}-{plan}")), {}
    for each in assets.assets if whole else [assets.asset(asset)]:
        plans[each.id] = study.campaign_plan(
            structure.applied_to(each),
            model.value,
            plan.value,
            suite=suite,
            runs=runs,
            seed=seed,
            measure=im.measure,
            levels=o.numbers(levels, "--levels") or stripes,
            magnitudes=o.numbers(magnitudes, "--magnitudes"),
            distances=o.numbers(distances, "--distances"),
            pulse=pulse,
            restitution=restitution,
            step=step,
            error=error,
        )
        describe(plans[each.id].structure, model)
        plan_solver(plans[each.id])
    about = {
        "portfolio": assets.name,
        "name": f"{MODEL_TITLES[model]}, {plan}",
        "command": shlex.join(["stylobate", *sys.argv[1:]]),
    }
    campaigns = {
        key: Campaign.create(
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
        execute(list(campaigns.values()), workers, scheduler, update, wait=wait)
    summary = counted_rates if is_site else summary_of
    if is_site:
        output.warn([*([DEMONSTRATION] if study.hazard.demonstration else []), *study.hazard.notes])
    tables = [
        (summary(c.runs) if form == o.Format.TABLE else c.runs).assign(asset_id=key)
        for key, c in campaigns.items()
    ]
    if unstable := sum(each.runs["unstable"].sum() for each in campaigns.values()):
        output.warn([f"{unstable} runs went numerically unstable; a fit counts them as collapses."])
    for key, done in campaigns.items() if is_site else ():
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
    from stylobate.core.campaigns.campaign import Campaign
    from stylobate.core.campaigns.site import counted_rates
    from stylobate.core.formats.counts import fit_count_table
    from stylobate.core.fragility.runs import fragility_surfaces
    from stylobate.core.quantities import Measure
    from stylobate.dashboard.cli import output

    measure: Measure | None = None if im is None else "PGV" if im == FitIntensity.PGV else "PGA"
    if not path.is_dir() and (method != Method.MLE or surfaces or im == FitIntensity.NORMALISED):
        raise InputError(
            f"{path}: that needs a campaign's folder. A table of counts is fitted by --method mle alone."
        )
    brief: tuple[str, ...] | None = None
    if rates:
        table = counted_rates(Campaign.open(path).runs)
    elif surfaces:
        table = fragility_surfaces(Campaign.open(path).runs)
    else:
        runs = Campaign.open(path) if path.is_dir() else None
        fragility = runs.fit(method.value, measure) if runs else fit_count_table(path, measure)
        missing = [f"{state}: {reason}" for state, reason in fragility.missing.items()]
        if not fragility.curves:
            raise InputError.listing(path.name, missing)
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
    output.tell(table, export, None, (), ())
    output.show(table, form, brief)
