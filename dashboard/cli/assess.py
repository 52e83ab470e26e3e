"""The commands that ask a study: fragility, risk, rank, plan, scenario, aftershocks and report."""

from pathlib import Path
from typing import Annotated

from typer import Option

from stylobate.core.defaults import REPORT_PAGES
from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.earthquake_flags import EarthquakeFlags
from stylobate.dashboard.cli.study_flags import (
    CordonFlags,
    CostFlags,
    GroundFlags,
    HazardFlags,
    InspectionFlags,
    MeasuredHazardFlags,
    ModelFlags,
    RankingFlags,
    StateFlag,
    Subject,
)

_RISK = (
    "asset_id", "limit_state", "maf", "return_period", "return_period_low", "return_period_high",
    "p_50_years", "site_distance_km", "status",
)  # fmt: skip
_RANK = (
    "rank", "rank_best", "rank_worst", "asset_id", "return_period", "return_period_low", "return_period_high",
    "chance", "importance", "verdict", "firm", "firmed_by", "found",
)  # fmt: skip
_PLAN = (
    "asset_id", "action", "benefit", "benefit_low", "benefit_high", "p_settles", "cost", "chosen", "p_chosen",
    "effect", "basis",
)  # fmt: skip
_SCENARIO = (
    "rank",
    "asset_id",
    "limit_state",
    "im",
    "intensity",
    "probability",
    "probability_shift",
    "priority",
    "found",
    "status",
)
_AFTERSHOCKS = (
    "asset_id", "p_collapse", "p_collapse_low", "p_collapse_high", "times_usual", "cordon_m", "p_visit",
    "reopen_after_days", "advice", "awaits",
)  # fmt: skip
"""The columns that a person is shown."""


def fragility(
    subject: Subject,
    model: ModelFlags,
    thresholds: Annotated[
        str | None, Option(help="Values of theta/alpha for the closed form, such as 0.1,0.5.")
    ] = None,
    magnitude: Annotated[
        float | None, Option(help="The earthquake's, for the formula. Default: a usual mix.")
    ] = None,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """Each asset's fragility curves: median (g or cm/s) and dispersion."""
    import pandas as pd

    from stylobate.core.fragility.closed_form import closed_form
    from stylobate.core.risk.assets import cautions
    from stylobate.core.risk.magnitudes import for_earthquake
    from stylobate.dashboard.cli import output

    study = subject.study(model)
    assets, fragilities = study.portfolio, study.fragilities
    if angles := o.numbers(thresholds, "--thresholds"):
        published = closed_form(assets.assets, {f"theta_{angle:g}": angle for angle in angles})
        fragilities = tuple(each.widened(study.assumptions.dispersion) for each in published)
    if magnitude is not None:
        if not 3 <= magnitude <= 10:
            raise InputError("--magnitude must be a number from 3 to 10.")
        fragilities = tuple(for_earthquake(assets, fragilities, magnitude))
        if any(each.measure != "PGV" for each in fragilities):
            output.warn(["Curves against PGA do not depend on --magnitude."])
    table = pd.DataFrame(
        {
            "asset_id": asset.id,
            **row,
            "name": asset.name,
            "p": asset.block.frequency,
            "tan_alpha": asset.block.tan_alpha,
            "basis": each.description,
            "added_dispersion": study.assumptions.dispersion,
            "median_as_described": float(curve.median)
            if (curve := each.curves.get(str(row["limit_state"])))
            else None,
        }
        for asset, each in zip(assets.assets, fragilities, strict=True)
        for row in each.rows()
    )
    basis = [f"{each.description}." for each in fragilities if each.sees_magnitude]
    output.tell(table, export, assets, basis, [*assets.notes, *cautions(assets, fragilities)])
    output.show(
        output.ordinary(table, form),
        form,
        ("asset_id", "limit_state", "model", "im", "median", "unit", "beta"),
    )


def risk(
    subject: Subject,
    hazard: MeasuredHazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """How often each asset reaches each limit state."""
    from stylobate.dashboard import words
    from stylobate.dashboard.cli import output

    study = subject.study(hazard, ground, model)
    result = study.rates()
    output.tell(result.table, export, result.portfolio, words.provenance(result), result.notes)
    output.show(
        output.ordinary(result.table, form), form, _RISK, output.as_on_the_pages(study.assumptions.ranking)
    )


def rank(
    subject: Subject,
    hazard: MeasuredHazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    state: StateFlag,
    rule: RankingFlags,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """The assets in order of long-term risk, each with its verdict."""
    from stylobate.dashboard import words
    from stylobate.dashboard.cli import output

    result = subject.study(hazard, ground, model, state, rule).rank()
    basis = [*words.provenance(result.risk), result.rule.description]
    output.tell(result.table, export, result.portfolio, basis, result.notes)
    output.show(result.table, form, _RANK, output.as_on_the_pages(result.rule))


def plan(
    subject: Subject,
    money: CostFlags,
    hazard: MeasuredHazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    state: StateFlag,
    rule: RankingFlags,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """What each repair gains, what each enquiry may settle, and what a budget buys."""
    from stylobate.dashboard import plans, words
    from stylobate.dashboard.cli import output

    study = subject.study(hazard, ground, model, state, rule)
    result = study.plan(*money.priced(study))
    basis = [*words.provenance(result.actions.risk), result.actions.rule.description, plans.summary(result)]
    if first := plans.first_step(result):
        basis.append(f"First: {first}")
    output.tell(result.table, export, result.portfolio, basis, result.notes)
    output.show(result.table, form, _PLAN)


def scenario(
    subject: Subject,
    quake: EarthquakeFlags,
    hazard: HazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    state: StateFlag,
    rule: InspectionFlags,
    counts: Annotated[
        bool, Option("--counts", help="Print the chance that at least k assets reach each state.")
    ] = False,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """What one earthquake does, and the order in which to inspect."""
    from stylobate.core.risk.scenario import in_reach
    from stylobate.dashboard.cli import output

    result = quake.after(subject.study(hazard, ground, model, state, rule), bool(hazard.fields))
    expected = ", ".join(f"{state} {count:.2f}" for state, count in result.expected_counts().items())
    basis = [result.basis, result.rule.description, f"Expected number of assets: {expected}."]
    if beyond := len(result.order) - len(result.listed):
        basis.append(f"Beyond the earthquake's reach: {beyond:,} of {len(result.order):,} assets.")
    table = result.chance_of_at_least().reset_index() if counts else result.table
    output.tell(table, export, result.portfolio, basis, result.notes)
    if counts:
        return output.show(table, form)
    listed = output.ordinary(in_reach(table), form) if form == o.Format.TABLE else table
    output.show(listed, form, _SCENARIO, output.as_on_the_pages(result.rule))


def aftershocks(
    subject: Subject,
    quake: EarthquakeFlags,
    hazard: HazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    rule: CordonFlags,
    after: Annotated[float, Option(metavar="DAYS", help="From the earthquake to the span's start.")] = 0,
    days: Annotated[float, Option(metavar="N", help="The span's length.")] = 7,
    counts: Annotated[bool, Option("--counts", help="Print the number of aftershocks instead.")] = False,
    out: Annotated[Path | None, Option(help="Also write the reopening sheet to this PDF.")] = None,
    language: o.LanguageCode = None,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """Each monument's chance of falling in the aftershocks, its cordon, and when that may be lifted."""
    from stylobate.core.risk.scenario import in_reach
    from stylobate.dashboard import reopening
    from stylobate.dashboard.cli import output
    from stylobate.dashboard.writing import write

    study = subject.study(hazard, ground, model, rule)
    result = quake.after(study, bool(hazard.fields)).aftershocks(after, days)
    table = result.counts if counts else result.table
    basis = [f"For days {after:g} to {after + days:g} from the earthquake.", result.assumptions]
    output.tell(table, export, result.portfolio, [*basis, reopening.RANGES], result.notes)
    if out:
        write(result, out, language=language)
        output.say([f"Wrote {out}"])
    if counts:
        return output.show(table, form)
    listed = in_reach(table).replace(float("inf"), "no end") if form == o.Format.TABLE else table
    output.show(listed, form, _AFTERSHOCKS, reopening.as_printed(study.assumptions.cordon.limit))


def report(
    subject: Subject,
    out: Annotated[Path, Option(help="The PDF to write.")],
    quake: EarthquakeFlags,
    money: CostFlags,
    hazard: MeasuredHazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    state: StateFlag,
    ranking: RankingFlags,
    inspection: InspectionFlags,
    cordon: CordonFlags,
    pages: o.Pages = REPORT_PAGES,
    annex: Annotated[bool, Option(help="Without it, only the two pages to sign: ranking and plan.")] = True,
    language: o.LanguageCode = None,
    frozen: Annotated[
        str | None, Option(metavar="NAME", help="Write this frozen assessment's report, as it was.")
    ] = None,
    since: Annotated[
        str | None, Option(metavar="NAME", help="Say what has changed since this one. Default: the latest.")
    ] = None,
) -> None:
    """A PDF report: long-term, frozen, or for one earthquake."""
    from stylobate.core.hazard.event_set import EventSet
    from stylobate.core.language.catalogues import language_of
    from stylobate.core.storage import write_bytes
    from stylobate.dashboard import assessments
    from stylobate.dashboard.cli import output
    from stylobate.dashboard.report.pdf import scenario_report

    groups = hazard, ground, model, state, ranking, inspection, cordon
    spoken, study = language_of(language), subject.study(*groups)
    fields = study.assumptions.hazard
    if frozen is not None:
        is_chosen = any(each != type(each)() for each in (*groups, quake, money))
        if is_chosen or (pages, annex, language, since) != (REPORT_PAGES, True, None, None):
            raise InputError("a frozen report never changes, so --frozen takes no flag that would change it.")
        sealed = assessments.frozen(study, frozen)
        content = sealed.report
        output.say([sealed.words])
    elif quake.stated or (isinstance(fields, EventSet) and fields.years is None and fields.one_earthquake):
        if money != CostFlags() or since:
            raise InputError(
                "--costs, --budget and --since are for the long-term report, and not for an earthquake's."
            )
        after = quake.after(study, bool(hazard.fields))
        content = scenario_report(after, pages, annex, spoken)
        output.warn(after.notes)
    else:
        content = assessments.report_of(study, *(priced := money.priced(study)), since, pages, annex, spoken)
        output.warn(study.plan(*priced).notes)
    write_bytes(out, content)
    output.say([f"Wrote {out}"])
