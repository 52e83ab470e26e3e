"""The only place where a default is chosen. Pages, commands, reports, the watch and programs all ask it."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from stylobate.core.campaigns.plan import ModelName, Plan, PlanName, plan_campaign
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.costs import Costs
from stylobate.core.formats.ground_map import GroundMap, with_ground_map, with_unknown_ground
from stylobate.core.formats.portfolio import read_portfolio
from stylobate.core.fragility import dem_formula
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.hazard.stations import Stations
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.risk.assets import stating
from stylobate.core.risk.long_term import LongTermRisk, mean_annual_frequency
from stylobate.core.risk.priorities import Ranking, RankingRule, rank_assets
from stylobate.core.risk.scenario import ScenarioRisk, scenario_probabilities
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import Assumptions
from stylobate.core.study.fragilities import Candidate, as_tried, candidates, dem_campaigns, fragilities_of
from stylobate.core.study.saved import Findings, Saved
from stylobate.core.study.statement import DEMONSTRATION, allowance, basis, models_used
from stylobate.core.workspace import atlas, bundled
from stylobate.core.workspace.portfolios import INSTANT_MODELS
from stylobate.core.workspace.workspace import Workspace

if TYPE_CHECKING:  # A ranking need not wait for these to be imported.
    from stylobate.core.aftershocks.outlook import Aftershocks, Outlook, Usual
    from stylobate.core.planning.action_plan import ActionPlan, Actions
    from stylobate.core.study.aftermath import Forecaster
    from stylobate.core.study.explanation import Explanation
    from stylobate.core.study.shaking import Source
    from stylobate.core.workspace.earthquakes import Event

Memory: TypeAlias = Callable[..., Any]
_USUAL_RULES = {name: getattr(Assumptions(), name) for name in ("ranking", "inspection", "cordon")}


def new_memory(size: int = 16) -> Memory:
    """It keeps the latest results of stages, by their inputs. Studies that share one share their work."""
    return lru_cache(size)(lambda stage, *inputs: stage(*inputs))


def open_portfolio(
    name: str | PathLike[str], workspace: Workspace, crs: str | None = None, columns: Mapping[str, str] = {}
) -> Portfolio:
    """A file, or else a bundled or saved portfolio."""
    if Path(name).is_file() and name not in bundled.PORTFOLIOS:
        return read_portfolio(Path(name), crs, columns=columns)
    if name not in (names := workspace.portfolio_names()):
        raise InputError(f"'{name}' is neither a file nor a portfolio. There are {some_of(names, 20)}.")
    return workspace.portfolio(str(name))


@lru_cache(maxsize=8)
def _as_assumed(
    portfolio: Portfolio, site_model: GroundMap | None, unknown: str | None, found: Findings
) -> Portfolio:
    ids = portfolio.ids_by_key
    if own := {ids[key]: each for key, each in found if ids.get(key) in portfolio.positions}:
        portfolio = replace(portfolio, found=own)
    portfolio = with_ground_map(portfolio, site_model) if site_model else portfolio
    return portfolio if unknown is None else with_unknown_ground(portfolio, unknown)


def _holding(portfolio: Portfolio, assets: tuple[Asset, ...]) -> Portfolio:
    return replace(portfolio, assets=assets, notes=())


@lru_cache(maxsize=8)
def _with(portfolio: Portfolio, assets: tuple[tuple[str, Asset], ...]) -> Portfolio:
    other = dict(assets)
    return replace(portfolio, assets=tuple(other.get(each.id, each) for each in portfolio.assets))


def _notes(portfolio: Portfolio, is_demonstration: bool, notes: Sequence[Note]) -> tuple[Note, ...]:
    return (*([DEMONSTRATION] if is_demonstration else []), *portfolio.notes, *notes)


def _rates(
    portfolio: Portfolio,
    fragilities: Sequence[Fragility],
    hazard: Hazard,
    assumptions: Assumptions,
    shifts: bool,
) -> LongTermRisk:
    risk = mean_annual_frequency(portfolio, fragilities, hazard, assumptions.max_distance_km, shifts)
    is_atlas = isinstance(hazard, atlas.AtlasCurves)
    has_sites = hazard.sites.located and not is_atlas
    stated = basis(assumptions, models_used(risk.fragilities), hazard.title, has_sites, averages=is_atlas)
    stated = joined([stated, allowance(portfolio, risk.fragilities)])
    notes = _notes(portfolio, hazard.demonstration, risk.notes)
    return replace(risk, table=stating(risk.table, stated), notes=notes, basis=stated)


def _ranking(risk: LongTermRisk, rule: RankingRule) -> Ranking:
    ranking = Ranking(risk, rule, rank_assets(risk, rule))
    return replace(ranking, table=stating(ranking.table, ranking.assumptions))


def _plan(actions: "Actions", priced: tuple[Any, ...], budget: float | None) -> "ActionPlan":
    from stylobate.core.planning.action_plan import within_budget
    from stylobate.core.planning.cautions import cautions_of

    plan = within_budget(actions, Costs(dict(priced[0]), *priced[1:]), budget)
    table = stating(plan.table, plan.assumptions)
    return replace(plan, table=table, notes=(*actions.risk.notes, *cautions_of(plan)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Aftermath(ScenarioRisk):
    """What one earthquake does, and what may follow it. The ``study`` has the monuments as they are now."""

    study: "Study"

    @cached_property
    def outlook(self) -> "Outlook":
        return self.study.forecaster.of_stated(self)

    def aftershocks(self, after: float = 0.0, days: float = 7.0) -> "Aftershocks":
        """Each monument's chance of falling in so many ``days``, which begin ``after`` so many."""
        return self.outlook.over(after, days)


@dataclass(frozen=True, eq=False, init=False)
class Study:
    """A portfolio under assumptions, with what its workspace held of it when the study was made.

    It is given a portfolio, or the name or the file of one. ``recorded`` is that portfolio, and ``portfolio``
    the same on the ground that is assumed, with the damage that was found.
    """

    recorded: Portfolio
    assumptions: Assumptions
    workspace: Workspace
    saved: Saved
    memory: Memory

    def __init__(
        self,
        portfolio: Portfolio | str | PathLike[str],
        assumptions: Assumptions | None = None,
        workspace: Workspace | None = None,
        memory: Memory | None = None,
    ) -> None:
        workspace = workspace or Workspace(read_only=True)
        if not isinstance(portfolio, Portfolio):
            portfolio = open_portfolio(portfolio, workspace)
        if portfolio.home not in (None, workspace.folder):
            workspace = Workspace(portfolio.home, read_only=True)
        vars(self).update(
            recorded=portfolio,
            assumptions=assumptions or Assumptions(),
            workspace=workspace,
            saved=Saved.of(workspace, portfolio),
            memory=memory or new_memory(),
        )

    def _but(self, **fields: object) -> "Study":
        other = copy(self)
        vars(other).update(fields)
        return other

    def assuming(self, **changes: Any) -> "Study":
        """The same study, but for these fields of its assumptions."""
        return self._but(assumptions=replace(self.assumptions, **changes))

    def of(self, *assets: Asset) -> "Study":
        """The same study of these monuments: some of its own, or as they might be."""
        return self._but(recorded=self.memory(_holding, self.recorded, assets))

    def knowing(self, saved: Saved) -> "Study":
        """The same study, with this in place of what its workspace held."""
        return self._but(saved=saved)

    def at(self, time: datetime.datetime | None) -> "Study":
        """The same study of the monuments as they then were: without the leans, losses, surveys and findings
        since. Other corrections hold for all time.
        """
        if not (time and (log := self.saved.log)):
            return self
        now, recorded, earlier = log.portfolio, self.recorded, []
        for key, then in log.as_they_were(time).items():
            own = now.ids_by_key.get(key)
            if own in recorded.positions and recorded.asset(own) == now.asset(own) != then:
                earlier.append((own, then))
        if not earlier and log.found(time) == self.saved.found:
            return self
        recorded = _with(recorded, tuple(earlier)) if earlier else recorded
        return self._but(recorded=recorded, saved=replace(self.saved, found=log.found(time), time=time))

    # What it rests on

    @property
    def portfolio(self) -> Portfolio:
        assumed = self.assumptions
        return _as_assumed(self.recorded, assumed.site_model, assumed.unknown_ground, self.saved.found)

    @property
    def default_hazard(self) -> str:
        """The name of that which it takes if its assumptions have none."""
        return self.saved.choices.hazard or atlas.NAME

    @property
    def chosen_hazard(self) -> Hazard | str:
        """As it was chosen: one that is named is not read."""
        return self.assumptions.hazard or self.default_hazard

    @property
    def hazard(self) -> Hazard:
        chosen = self.chosen_hazard
        return self.workspace.hazard(chosen, self.portfolio) if isinstance(chosen, str) else chosen

    @property
    def instant_model(self) -> str:
        """That of a monument for which no campaign stands."""
        chosen = self.assumptions.fragility
        return chosen if chosen in INSTANT_MODELS else self.saved.choices.fragility or dem_formula.MODEL

    @property
    def fragilities(self) -> tuple[Fragility, ...]:
        """One for each monument. A result has them for the magnitudes in question."""
        model, dispersion = self.assumptions.fragility, self.assumptions.dispersion
        return fragilities_of(self.portfolio, self.saved, model, self.instant_model, dispersion)

    def candidates(self, asset: Asset) -> list[Candidate]:
        """The fragilities that could stand for a monument."""
        return candidates(asset, self.saved, self.assuming(fragility="adopted").instant_model)

    # What it answers

    def _risk(self, fragilities: Sequence[Fragility], shifts: bool) -> LongTermRisk:
        rules_apart = replace(self.assumptions, **_USUAL_RULES)
        risk: LongTermRisk = self.memory(
            _rates, self.portfolio, fragilities, self.hazard, rules_apart, shifts
        )
        return risk

    def ranked_rates(self) -> LongTermRisk:
        """As :meth:`rates`, but quicker, as it leaves out the states of shifted drums."""
        return self._risk(self.fragilities, False)

    def _ranked(self) -> Ranking:
        ranking: Ranking = self.memory(_ranking, self.ranked_rates(), self.assumptions.ranking)
        return ranking

    def rates(self, fragilities: Sequence[Fragility] | None = None) -> LongTermRisk:
        """How often each monument reaches each state. Other ``fragilities`` may be tried instead."""
        tried = fragilities and as_tried(self.portfolio, fragilities, self.assumptions.dispersion)
        return self._risk(tried or self.fragilities, True)

    def rank(self) -> Ranking:
        """The monuments in order of long-term risk, each with its range and its verdict."""
        ranking = self._ranked()
        return replace(ranking, table=ranking.table.copy())

    def explain(self, asset: str, state: str | None = None) -> "Explanation":
        """The sum behind one monument's rate, its inputs, and what its verdict hangs on."""
        from stylobate.core.study.explanation import explanation_of

        alone, state = self.of(self.recorded.asset(asset)).rates(), state or self.assumptions.ranking.state
        explanation: Explanation = self.memory(explanation_of, alone, self._ranked(), state)
        return replace(explanation, table=explanation.table.copy())

    def plan(self, costs: Costs | None = None, budget: float | None = None) -> "ActionPlan":
        """Works and enquiries, and what a budget buys. By default, with the saved costs and budget."""
        from stylobate.core.planning.action_plan import possible_actions

        if costs is None:
            costs = self.saved.costs
            budget = self.saved.budget if budget is None and costs.amounts else budget
        has_dem = any(each.model == "dem" for each in self.fragilities)
        campaigns = dem_campaigns(self.saved, self.recorded) if has_dem else ()
        actions = self.memory(possible_actions, self._ranked(), campaigns)
        priced = tuple(costs.amounts.items()), costs.currency, costs.notes
        plan: ActionPlan = self.memory(_plan, actions, priced, budget)
        return replace(plan, table=plan.table.copy())

    def shaking(
        self, source: "Source", stations: Stations | Path | str | None = None, magnitude: float | None = None
    ) -> Scenario:
        """A string is a named event, or the id of one in the long-term hazard."""
        from stylobate.core.study.shaking import NAMED, event_of, shaking_of

        if isinstance(source, str) and source not in NAMED:
            source = event_of(self.hazard, source, self.portfolio, self.assumptions)
        return shaking_of(source, stations, magnitude, self.portfolio, self.assumptions)

    def after(
        self,
        earthquake: "Source",
        stations: Stations | Path | str | None = None,
        magnitude: float | None = None,
    ) -> Aftermath:
        """What one earthquake does, and the order of visits. A ``magnitude`` goes before its own.

        One that has happened meets the monuments as they were at its time.
        """
        from stylobate.core.hazard.bulletin import Bulletin
        from stylobate.core.study.shaking import read_source

        source = read_source(earthquake, self.portfolio) if isinstance(earthquake, Path) else earthquake
        then = self.at(source.time) if isinstance(source, Bulletin | Scenario) else self
        return Aftermath(**vars(then._after(source, stations, magnitude)), study=self)

    def _after(
        self, earthquake: "Source", stations: Stations | Path | str | None, magnitude: float | None
    ) -> ScenarioRisk:
        shaking, portfolio = self.shaking(earthquake, stations, magnitude), self.portfolio
        risk = scenario_probabilities(portfolio, self.fragilities, shaking, self.assumptions.inspection)
        has_sites = shaking.site_distance_km is not None
        stated = basis(self.assumptions, models_used(risk.fragilities), shaking.label, has_sites)
        converted = (note for note in shaking.notes if note.kind == "map_component")
        notes = _notes(portfolio, shaking.demonstration, risk.notes)
        then = self.saved.time and phrase("The monuments are as they were on {time}.", time=self.saved.time)
        stated = joined([stated, allowance(portfolio, risk.fragilities), *converted, then or ""])
        risk = replace(risk, notes=notes, basis=stated)
        return replace(risk, table=stating(risk.table, risk.assumptions))

    def has_outgrown(self, event: "Event") -> bool:
        """Whether more has been learnt, since it was assessed, of the monuments as it met them."""
        log, last = self.saved.log, event.revisions and event.revisions[-1].time
        has_failed = event.verdict and event.verdict.failure
        return bool(log and last and not has_failed and log.has_learnt(last, event.time))

    def order_of(self, event: "Event") -> ScenarioRisk:
        """A recorded earthquake's, as it was stored; or, if that is out of date, from its stored shaking."""
        from stylobate.core.workspace.earthquakes import stored_risk

        risk = stored_risk(self.workspace, event, self.portfolio, self.fragilities)
        if event.withdrawn or not self.has_outgrown(event):
            return risk
        model = "adopted" if "PGV" in risk.scenario.fields else "closed_form"
        then = self.at(event.time).assuming(inspection=risk.rule, fragility=model)
        return replace(then._after(risk.scenario, None, None), portfolio=self.portfolio)

    def _usual(self) -> "Usual":
        """Fields of one earthquake have no rates, so the portfolio's own hazard then serves."""
        from stylobate.core.aftershocks.outlook import Usual

        has_no_rates = isinstance(hazard := self.hazard, EventSet) and hazard.years is None
        risk = (self.assuming(hazard=None) if has_no_rates else self).ranked_rates()
        rates = risk.of_state("collapse")["maf"].fillna(risk.of_state("near_collapse")["maf"])
        return Usual(rates.to_numpy(float), risk.hazard.title)

    @property
    def forecaster(self) -> "Forecaster":
        from stylobate.core.study.aftermath import Forecaster

        own = self.portfolio, self.fragilities, self.assumptions, self.workspace, self.saved.log
        return Forecaster(*own, self.order_of, cache(self._usual))

    def campaign_plan(self, asset: Asset | str, model: ModelName, kind: PlanName, **options: Any) -> Plan:
        """Runs for a monument, with the options of ``plan_campaign``. Those of a "site" follow its hazard."""
        alone = self.of(self.recorded.asset(asset) if isinstance(asset, str) else asset)
        if kind == "site":
            options |= {"hazard": alone.hazard, "max_distance_km": self.assumptions.max_distance_km}
        return plan_campaign(alone.portfolio.assets[0], model, kind, **options)
