"""The flags that make a study. One that is not given changes nothing, so no default is chosen here."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Protocol

from typer import Option

from stylobate.core.defaults import (
    CORDON_HEIGHTS,
    HORIZON_YEARS,
    MAX_DISTANCE_KM,
    STRUCK,
    TOLERABLE_PERIOD_YEARS,
    UNSEEN_LEAN,
    VISIT_LIMIT,
)
from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.options import given, numbers

if TYPE_CHECKING:
    from stylobate.core.formats.costs import Costs
    from stylobate.core.hazard.event_set import Hazard
    from stylobate.core.study.study import Study


class Assumed(Protocol):
    def applied_to(self, study: "Study") -> "Study": ...


@dataclass(frozen=True)
class Subject:
    portfolio: o.PortfolioName
    workspace: o.WorkspaceFolder = None
    crs: o.Crs = None
    column: o.Columns = None

    def study(self, *groups: Assumed, read_only: bool = True) -> "Study":
        from stylobate.core.study.study import Study, open_portfolio
        from stylobate.core.workspace.workspace import Workspace

        workspace = Workspace(self.workspace, read_only)
        portfolio = open_portfolio(self.portfolio, workspace, self.crs, o.columns(self.column))
        study = Study(portfolio, workspace=workspace)
        for group in groups:
            study = group.applied_to(study)
        return study


@dataclass(frozen=True)
class ModelFlags:
    fragility: Annotated[
        str | None,
        Option(
            "--fragility",
            help="adopted (default; else the formula), dem_formula, closed_form, rocking or dem.",
        ),
    ] = None
    dispersion: Annotated[float | None, Option(help="A modelling dispersion to add to every curve.")] = None

    def applied_to(self, study: "Study") -> "Study":
        return study.assuming(**given(fragility=self.fragility, dispersion=self.dispersion))


@dataclass(frozen=True)
class GroundFlags:
    site_model: o.SiteModel = None
    unknown_ground: Annotated[
        str | None,
        Option(
            help="Take unknown ground as rock, stiff or soft. Default: average over it.",
            rich_help_panel=o.GROUND,
        ),
    ] = None

    def applied_to(self, study: "Study") -> "Study":
        from stylobate.core.formats.ground_map import read_ground_map

        mapped = read_ground_map(self.site_model) if self.site_model else None
        return study.assuming(**given(site_model=mapped, unknown_ground=self.unknown_ground))


def read_hazard(
    fields: list[str] | None, curves: str | None, years: float | None, im: o.Intensity | None
) -> "Hazard":
    from stylobate.core.formats.fields import read_fields
    from stylobate.core.formats.hazard_curves import read_curves

    return (
        read_curves(curves, years, im.measure if im else None) if curves else read_fields(fields or [], years)
    )


@dataclass(frozen=True)
class HazardFlags:
    fields: o.Fields = None
    curves: o.Curves = None
    years: o.Years = None
    max_distance: Annotated[
        float | None,
        Option(
            help=f"How far an asset's hazard site may be; default {MAX_DISTANCE_KM:g} km.",
            rich_help_panel=o.HAZARD,
        ),
    ] = None

    def applied_to(self, study: "Study", im: o.Intensity | None = None) -> "Study":
        from stylobate.core.workspace.workspace import BUNDLED_HAZARDS

        if self.fields and self.curves:
            raise InputError("give --fields or --curves, not both.")
        named = self.curves or (self.fields[0] if self.fields else None)
        known = [*BUNDLED_HAZARDS, *(item.name for item in study.workspace.items("events", "curves"))]
        hazard: Hazard | str | None = named
        if named is not None and (named not in known or Path(named).exists()):
            hazard = read_hazard(self.fields, self.curves, self.years, im)
        elif self.years is not None:
            raise InputError(
                "--years is for files that state no time; a bundled or saved hazard has its own."
            )
        return study.assuming(**given(hazard=hazard, max_distance_km=self.max_distance))


@dataclass(frozen=True)
class MeasuredHazardFlags(HazardFlags):
    """For the commands in which --im means nothing else."""

    im: o.CurveMeasure = None

    def applied_to(self, study: "Study", im: o.Intensity | None = None) -> "Study":
        return super().applied_to(study, self.im)


@dataclass(frozen=True)
class StateFlag:
    limit_state: o.State = None

    def applied_to(self, study: "Study") -> "Study":
        assumed, state = study.assumptions, given(state=self.limit_state)
        return study.assuming(
            ranking=assumed.ranking.replace(**state), inspection=assumed.inspection.replace(**state)
        )


@dataclass(frozen=True)
class RankingFlags:
    horizon: Annotated[
        float | None, Option(help=f"Years; default {HORIZON_YEARS:g}.", rich_help_panel=o.RULE)
    ] = None
    tolerable: Annotated[
        float | None,
        Option(
            help=f"The shortest tolerable return period; default {TOLERABLE_PERIOD_YEARS:g} years.",
            rich_help_panel=o.RULE,
        ),
    ] = None
    weighted: Annotated[
        bool | None,
        Option(
            "--weighted/--unweighted", help="By importance, where given (default).", rich_help_panel=o.RULE
        ),
    ] = None

    def applied_to(self, study: "Study") -> "Study":
        changes = given(horizon=self.horizon, tolerable_period=self.tolerable, weighted=self.weighted)
        return study.assuming(ranking=study.assumptions.ranking.replace(**changes))


@dataclass(frozen=True)
class InspectionFlags:
    thresholds: Annotated[
        str | None,
        Option(
            help="Chances for now, within days, when possible; default 0.25,0.05,0.01.",
            rich_help_panel=o.RULE,
        ),
    ] = None
    shifts: Annotated[
        bool | None,
        Option(
            "--shifts/--no-shifts",
            help="Let shifted drums set a priority too (default).",
            rich_help_panel=o.RULE,
        ),
    ] = None

    def applied_to(self, study: "Study") -> "Study":
        chances = numbers(self.thresholds, "--thresholds")
        if chances and len(chances) != 3:
            raise InputError("--thresholds takes three chances, such as 0.25,0.05,0.01.")
        thresholds = dict(zip(("now", "within_days", "when_possible"), chances or (), strict=False))
        return study.assuming(
            inspection=study.assumptions.inspection.replace(**given(shifts=self.shifts), **thresholds)
        )


@dataclass(frozen=True)
class CordonFlags:
    limit: Annotated[
        float | None,
        Option(
            help=f"The chance that is tolerated for one person's hour; default {VISIT_LIMIT:g}.",
            rich_help_panel=o.CORDON,
        ),
    ] = None
    cordon: Annotated[
        float | None, Option(help=f"In heights; default {CORDON_HEIGHTS:g}.", rich_help_panel=o.CORDON)
    ] = None
    struck: Annotated[
        float | None,
        Option(
            help=f"The chance that a fall strikes one who is inside; default {STRUCK:g}.",
            rich_help_panel=o.CORDON,
        ),
    ] = None
    unseen_lean: Annotated[
        float | None,
        Option(
            help=f"Degrees that the main shock may have added; default {UNSEEN_LEAN:g}.",
            rich_help_panel=o.CORDON,
        ),
    ] = None
    regime: Annotated[
        str | None,
        Option(
            help="One of Page et al. (2016), such as SZ-ONSHORE. Default: the map's.",
            rich_help_panel=o.CORDON,
        ),
    ] = None

    def applied_to(self, study: "Study") -> "Study":
        changes = given(**vars(self))
        changes |= given(heights=changes.pop("cordon", None))
        return study.assuming(cordon=study.assumptions.cordon.replace(**changes))


@dataclass(frozen=True)
class CostFlags:
    costs: Annotated[
        Path | None,
        Option(
            "--costs", help="A table asset_id,action,cost. Default: the portfolio's saved costs and budget."
        ),
    ] = None
    budget: Annotated[str | None, Option(metavar="AMOUNT", help="For works, in the costs' currency.")] = None

    def priced(self, study: "Study") -> tuple["Costs | None", float | None]:
        from stylobate.core.formats.costs import read_costs, typed_amount
        from stylobate.core.formats.numbers import currency_in

        costs = read_costs(self.costs, study.portfolio) if self.costs else None
        currency = (costs or study.saved.costs).currency or currency_in(self.budget)
        return costs, typed_amount(self.budget or "", "--budget", currency)
