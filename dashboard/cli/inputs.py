"""From names and flags to portfolios, hazard and scenarios. Only commands take a name for a path."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from stylobate.core import api
from stylobate.core.errors import InputError, some_of
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.language.notes import as_note
from stylobate.core.quantities import MEASURES
from stylobate.core.workspace import bundled
from stylobate.dashboard import words
from stylobate.dashboard.cli.options import Intensity
from stylobate.dashboard.cli.output import say, warn, without_stray_output

if TYPE_CHECKING:
    from stylobate.core.hazard.scenario import Scenario
    from stylobate.core.hazard.stations import Stations
    from stylobate.core.planning.action_plan import ActionPlan
    from stylobate.core.risk.long_term import LongTermRisk
    from stylobate.core.risk.scenario import ScenarioRisk
    from stylobate.core.structures.asset import Structure

T = TypeVar("T")


def given(**values: T | None) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def numbers(text: str | None, flag: str) -> tuple[float, ...] | None:
    try:
        return None if text is None else tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"{flag} is '{text}'; give numbers separated by commas, such as 6,6.5,7.") from None


def _flags(names: Mapping[str, object]) -> str:
    return " and ".join(f"--{name.replace('_', '-')}" for name in names)


def open_portfolio(
    workspace: api.Workspace,
    name: str,
    crs: str | None = None,
    site_model: Path | None = None,
    unknown_ground: str | None = None,
) -> api.Portfolio:
    known = name in bundled.PORTFOLIOS or (not Path(name).is_file() and name in workspace.portfolio_names())
    if not known and not Path(name).is_file():
        raise InputError(
            f"'{name}' is neither a file nor a portfolio. There are "
            f"{some_of(workspace.portfolio_names(), 20)}."
        )
    portfolio = workspace.portfolio(name) if known else api.read_portfolio(name, crs)
    if site_model:
        portfolio = api.with_ground_map(portfolio, api.read_ground_map(site_model))
    if unknown_ground is not None:
        portfolio = api.with_unknown_ground(portfolio, unknown_ground)
    warn(portfolio.notes)
    return portfolio


def open_suite(
    workspace: api.Workspace, name: str | None, units: str | None, dt: float | None
) -> api.Suite | None:
    """None stands for the built-in suite."""
    from stylobate.core.motions.synthetic import BUILT_IN

    if name is None or name == BUILT_IN:
        return None
    saved = not Path(name).exists() and name in (item.name for item in workspace.items("records"))
    suite = workspace.suite(name) if saved else api.read_suite(name, units, dt)
    say(
        [
            f"{suite.name}: {len(suite.records)} records",
            *(f"  {record.name}" for record in suite.records if " + " in record.name),
        ]
    )
    warn(suite.notes)
    return suite


def read_hazard(
    fields: list[str] | None, curves: str | None, years: float | None, im: Intensity | None
) -> Hazard:
    if curves:
        return api.read_curves(curves, years, im.measure if im else None)
    return api.read_fields(fields or [], years)


def altered(
    asset: api.Asset,
    drums: Path | None,
    stiffness: float | None,
    friction: float | None,
    damping: float | None,
    density: float | None,
    tilt: float | None,
) -> api.Asset:
    """The asset with the geometry and materials that the flags give."""
    joints = given(
        normal_stiffness=stiffness, shear_stiffness=stiffness, friction_angle=friction, damping=damping
    )
    if monument := asset.blocks:
        if drums or tilt is not None:
            raise InputError(
                "--drums and --tilt are for a column. A monument's blocks stand as they are drawn."
            )
        return asset.replace(
            blocks=monument.replace(joints=monument.joints.replace(**joints), **given(density=density))
        )
    if drums:
        from stylobate.core.formats.drum_table import inspect_drum_table

        survey = inspect_drum_table(drums)
        warn(survey.notes)
        asset = asset.with_stones(survey.column)
    column = asset.column
    column = column.replace(joints=column.joints.replace(**joints), **given(density=density, tilt=tilt))
    return asset if column == asset.column else asset.surveyed(column)


def rebuilt(
    asset: api.Asset, blocks: Path | None, units: str | None, up: str | None, beams: bool | None
) -> api.Asset:
    """The asset as the monument in a mesh, or with its beams taken off or put back."""
    if blocks:
        from stylobate.core.formats.meshes import inspect_mesh

        reading = inspect_mesh(blocks, units, up)
        warn(reading.notes)
        if asset.lean_deg or asset.base_loss or asset.lone_columns:
            warn(
                [f"The DEM takes the blocks as drawn, without the lean, loss or lone columns of {asset.id}."]
            )
        try:
            asset = asset.with_blocks(reading.checked())
        except InputError as error:
            raise InputError(f"{blocks.name}: {error}") from None
    elif units or up:
        raise InputError("--block-units and --up go with --blocks.")
    if beams is not None and asset.blocks:
        raise InputError("a mesh's beams are as they are drawn. For a variant, give another mesh.")
    if beams is None or beams == asset.is_colonnade:
        return asset
    if beams and not (asset.colonnade and asset.beam_height_m):
        raise InputError(
            f"to put beams back on {asset.id}, give it columns and beam_height_m in the portfolio."
        )
    return asset.replace(beam_mass_ratio=None if beams else 0.0)


def describe(structure: Structure, model: str) -> None:
    """What the DEM understood of more than a column."""
    if model == "dem" and not structure.is_one_column:
        say([words.blocks_and_joints(structure.assembly)])
        warn(structure.assembly.notes)
    elif structure.monument:
        warn(["The rocking model takes the monument's most slender part as one block."])
        warn(structure.monument.cautions)


@dataclass(frozen=True)
class Assessment:
    """The flags of ``risk``, ``scenario`` and ``report``, by name; None where a command lacks one."""

    flags: Mapping[str, Any]
    workspace: api.Workspace
    portfolio: api.Portfolio

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> Assessment:
        workspace = api.Workspace(flags["workspace"], read_only=True)
        ground = flags.get("site_model"), flags.get("unknown_ground")
        return cls(flags, workspace, open_portfolio(workspace, flags["portfolio"], flags["crs"], *ground))

    def _given(self, *names: str) -> dict[str, Any]:
        return given(**{name: self.flags.get(name) for name in names})

    def _fragilities(self) -> tuple[api.Fragility, ...]:
        return api.fragilities_for(
            self.workspace, self.portfolio, self.flags["fragility"], self.flags["dispersion"]
        )

    def hazard(self) -> Hazard:
        fields, curves, years = (self.flags.get(name) for name in ("fields", "curves", "years"))
        if fields and curves:
            raise InputError("give --fields or --curves, not both.")
        named = curves or (fields[0] if fields else None)
        if named is None and not self.portfolio.stored:
            raise InputError(
                f"{self.portfolio.name} has no hazard of its own. Give --fields or --curves; make fields "
                "with "
                "`stylobate hazard`; or, round the northern Mediterranean, use --curves eshm20."
            )
        known = [
            bundled.OPENQUAKE_SET,
            bundled.MEDITERRANEAN_EVENTS,
            *self.workspace.hazard_names(self.portfolio),
        ]
        if named is None or (named in known and not Path(named).exists()):
            if years is not None:
                raise InputError(
                    "--years is for files that state no time; a bundled or saved hazard has its own."
                )
            return self.workspace.hazard(
                named or self.workspace.usual_hazard(self.portfolio.name), self.portfolio
            )
        return read_hazard(fields, curves, years, self.flags.get("im"))

    def long_term(self, hazard: Hazard | None = None) -> LongTermRisk:
        return api.mean_annual_frequency(
            self.portfolio, self._fragilities(), hazard or self.hazard(), self.flags["max_distance"]
        )

    def ranking_rule(self) -> api.RankingRule:
        flags = self.flags
        return api.RankingRule(
            horizon=flags["horizon"],
            tolerable_period=flags["tolerable"],
            weighted=flags["weighted"],
            **given(state=flags["limit_state"]),
        )

    def action_plan(self, hazard: Hazard | None = None) -> ActionPlan:
        """Saved costs and a saved budget serve where no table is given."""
        from stylobate.core.formats.costs import typed_amount

        if path := self.flags.get("costs"):
            costs, budget = api.read_costs(path, self.portfolio), None
        else:
            costs, budget = api.saved_costs(self.workspace, self.portfolio)
        if self.flags.get("budget") is not None or not costs.amounts:
            budget = typed_amount(str(self.flags.get("budget") or ""), "--budget")
        rule, risk = self.ranking_rule(), self.long_term(hazard)
        with without_stray_output():
            return api.action_plan(risk, rule, costs, budget, self.workspace)

    @property
    def names_an_earthquake(self) -> bool:
        return bool(
            self._given(
                "event",
                "intensities",
                "shakemap",
                "uncertainty",
                "magnitude",
                "lon",
                "lat",
                "stations",
                "earthquake",
            )
        )

    def _what_if(self) -> Scenario:
        from stylobate.core.hazard.what_if import PRESETS

        stated = self._given("magnitude", "lon", "lat", "depth", "rake", "strike", "dip")
        if preset := PRESETS.get(self.flags["event"]):
            earthquake = preset.replace(**stated)
        elif missing := dict.fromkeys(name for name in ("magnitude", "lon", "lat") if name not in stated):
            raise InputError(f"a what-if also needs {_flags(missing)}.")
        else:
            earthquake = api.Earthquake(**stated)
        return api.what_if(self.portfolio, earthquake, *self._model_and_stations())

    def _model_and_stations(self) -> tuple[str, Stations | None]:
        stations = api.read_stations(self.flags["stations"]) if self.flags["stations"] else None
        return self.flags["gmm"] or self.workspace.usual_gmm(self.portfolio), stations

    def _reported(self, path: Path) -> Scenario:
        from stylobate.core.formats.feeds.quakeml import DEPTH_UNIT
        from stylobate.core.formats.feeds.reader import read_earthquake

        others = (
            "lon",
            "lat",
            "rake",
            "strike",
            "dip",
            "shakemap",
            "uncertainty",
            "intensities",
            "fields",
            "curves",
        )
        if clashing := self._given(*others):
            raise InputError(f"--earthquake does not go with {_flags(clashing)}.")
        bulletin = read_earthquake(path, self.flags["event"])
        if corrected := self._given("magnitude", "depth"):
            bulletin = bulletin.replace(**corrected)
        if "magnitude" in corrected:
            bulletin = bulletin.replace(magnitude_type="Mw")
        if "depth" in corrected:  # That answers the reader's question about it.
            bulletin = bulletin.replace(
                notes=[each for each in bulletin.notes if as_note(each).kind != DEPTH_UNIT]
            )
        return api.reported_scenario(self.portfolio, bulletin, *self._model_and_stations())

    def _scenario(self) -> Scenario:
        magnitude = self.flags.get("magnitude")
        if (
            magnitude is None
            or self.flags.get("earthquake")
            or not self._given("intensities", "shakemap", "fields")
        ):
            return self._from_one_source()
        if not 3 <= magnitude <= 10:
            raise InputError(f"--magnitude is {magnitude:g}; it must be from 3 to 10.")
        return (
            replace(self, flags={**self.flags, "magnitude": None})._from_one_source().of_magnitude(magnitude)
        )

    def _from_one_source(self) -> Scenario:
        from stylobate.core.hazard.what_if import PRESETS

        flags, event = self.flags, self.flags["event"]
        if path := flags.get("earthquake"):
            return self._reported(path)
        fault = self._given("magnitude", "lon", "lat", "depth", "rake", "strike", "dip", "gmm", "stations")
        sources = {
            "what-if": {**fault, **(self._given("event") if event in PRESETS else {})},
            "shakemap": self._given("shakemap", "uncertainty", "pga_divisor", "pgv_divisor"),
            "intensities": self._given("intensities"),
            "paper": self._given("event") if event in bundled.PAPER_EVENTS else {},
            "fields": self._given(
                "fields", "curves", *([] if event in PRESETS or event in bundled.PAPER_EVENTS else ["event"])
            ),
        }
        used = {name: found for name, found in sources.items() if found}
        if len(used) != 1:
            clash = f" {', '.join(map(_flags, used.values()))} do not go together." if used else ""
            raise InputError(
                "give one of --event, --earthquake, --intensities, --fields, --shakemap, or --magnitude with "
                f"--lon and --lat.{clash}"
            )
        if "what-if" in used:
            return self._what_if()
        if "shakemap" in used:
            if not flags["shakemap"]:
                raise InputError(f"{_flags(used['shakemap'])} needs --shakemap.")
            divisors = {
                m: flags[f"{m.lower()}_divisor"]
                for m in MEASURES
                if flags[f"{m.lower()}_divisor"] is not None
            }
            return api.scenario_from_grid(
                self.portfolio, api.read_shakemap(flags["shakemap"], flags["uncertainty"]), divisors
            )
        if "intensities" in used:
            return api.read_intensities(flags["intensities"], self.portfolio)
        if "paper" in used:
            return api.paper_event(event, self.portfolio)
        if not isinstance(hazard := self.hazard(), EventSet):
            raise InputError(f"{hazard.label} holds curves, which have no events. Give --fields.")
        try:
            return api.scenario_from_fields(self.portfolio, hazard, event, flags["max_distance"])
        except InputError as error:
            named = ", ".join([*bundled.PAPER_EVENTS, *PRESETS])
            raise InputError(
                f"{error} Named events: {named}." if event and not flags["fields"] else str(error)
            ) from None

    def inspection_rule(self) -> api.InspectionRule:
        chances = numbers(self.flags["thresholds"], "--thresholds")
        if chances and len(chances) != 3:
            raise InputError("--thresholds takes three chances, such as 0.25,0.05,0.01.")
        thresholds = dict(zip(("now", "within_days", "when_possible"), chances or (), strict=False))
        usual = self.workspace.usual_rule(self.portfolio, self.flags["fragility"])
        return usual.replace(
            **given(state=self.flags["limit_state"], shifts=self.flags.get("shifts"), **thresholds)
        )

    def after_earthquake(self) -> ScenarioRisk:
        rule = self.inspection_rule()
        return api.scenario_probabilities(self.portfolio, self._fragilities(), self._scenario(), rule)
