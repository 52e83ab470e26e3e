"""The Python interface: all that the commands do. docs/api.md shows it in use.

A name is imported when it is first used, so that a program waits only for what it needs.
"""
# ruff: noqa: F401

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stylobate.core.campaigns.batches import simulate
    from stylobate.core.campaigns.campaign import Campaign
    from stylobate.core.campaigns.execution import estimate_seconds, execute
    from stylobate.core.campaigns.plan import Plan, plan_campaign
    from stylobate.core.campaigns.site import counted_rates
    from stylobate.core.errors import InputError
    from stylobate.core.formats.costs import Costs, read_costs
    from stylobate.core.formats.counts import fit_count_table
    from stylobate.core.formats.drum_table import read_drum_table
    from stylobate.core.formats.feeds.reader import read_bulletins
    from stylobate.core.formats.fields import read_fields
    from stylobate.core.formats.ground_map import read_ground_map, with_ground_map, with_unknown_ground
    from stylobate.core.formats.hazard_curves import read_curves
    from stylobate.core.formats.hazard_model.reader import read_hazard_model
    from stylobate.core.formats.intensities import read_intensities
    from stylobate.core.formats.meshes import read_mesh
    from stylobate.core.formats.portfolio import portfolio_table, read_portfolio
    from stylobate.core.formats.records import read_record, read_suite
    from stylobate.core.formats.results import export_table
    from stylobate.core.formats.saved_computed import write_computed
    from stylobate.core.formats.saved_event_set import write_event_set
    from stylobate.core.formats.scans import inspect_scan
    from stylobate.core.formats.shakemap import read_shakemap
    from stylobate.core.formats.source_models import read_source_model
    from stylobate.core.formats.stations import read_stations
    from stylobate.core.fragility.closed_form import closed_form
    from stylobate.core.fragility.dem_formula import dem_formula
    from stylobate.core.fragility.fragility import Fragility
    from stylobate.core.fragility.runs import fragility_surfaces
    from stylobate.core.hazard.reported import reported_scenario
    from stylobate.core.hazard.scenario import scenario_from_fields
    from stylobate.core.hazard.shaking_grid import scenario_from_grid
    from stylobate.core.hazard.simulation import simulate_event_set
    from stylobate.core.hazard.tree.classical import classical_hazard
    from stylobate.core.hazard.what_if import Earthquake, what_if
    from stylobate.core.motions.matched import Shaking, matched_record
    from stylobate.core.motions.record import Record, Suite, response_spectrum
    from stylobate.core.planning.action_plan import action_plan, possible_actions, within_budget
    from stylobate.core.risk.drivers import disaggregate, joint_rates
    from stylobate.core.risk.long_term import mean_annual_frequency
    from stylobate.core.risk.priorities import RankingRule, rank_assets
    from stylobate.core.risk.scenario import InspectionRule, scenario_probabilities
    from stylobate.core.structures.asset import Asset, Portfolio
    from stylobate.core.structures.colonnade import Colonnade
    from stylobate.core.structures.column import Capital, Column, Drum, Joints
    from stylobate.core.structures.monument import Monument
    from stylobate.core.structures.works import repaired
    from stylobate.core.watch.watcher import Orders, Watcher
    from stylobate.core.workspace.archive import export_workspace, import_workspace
    from stylobate.core.workspace.atlas import atlas_hazard
    from stylobate.core.workspace.budgets import save_costs, saved_costs
    from stylobate.core.workspace.bundled import demonstration_model, paper_event
    from stylobate.core.workspace.changes import changes_of
    from stylobate.core.workspace.earthquakes import recent_events
    from stylobate.core.workspace.findings import Finding, findings_of, record_finding
    from stylobate.core.workspace.models import fragilities_for
    from stylobate.core.workspace.workspace import Workspace

_NAMES = {
    "campaigns.batches": "simulate",
    "campaigns.campaign": "Campaign",
    "campaigns.execution": "estimate_seconds execute",
    "campaigns.plan": "Plan plan_campaign",
    "campaigns.site": "counted_rates",
    "errors": "InputError",
    "formats.costs": "Costs read_costs",
    "formats.counts": "fit_count_table",
    "formats.drum_table": "read_drum_table",
    "formats.feeds.reader": "read_bulletins",
    "formats.fields": "read_fields",
    "formats.ground_map": "read_ground_map with_ground_map with_unknown_ground",
    "formats.hazard_curves": "read_curves",
    "formats.hazard_model.reader": "read_hazard_model",
    "formats.intensities": "read_intensities",
    "formats.meshes": "read_mesh",
    "formats.portfolio": "portfolio_table read_portfolio",
    "formats.records": "read_record read_suite",
    "formats.results": "export_table",
    "formats.saved_computed": "write_computed",
    "formats.saved_event_set": "write_event_set",
    "formats.scans": "inspect_scan",
    "formats.shakemap": "read_shakemap",
    "formats.source_models": "read_source_model",
    "formats.stations": "read_stations",
    "fragility.closed_form": "closed_form",
    "fragility.dem_formula": "dem_formula",
    "fragility.fragility": "Fragility",
    "fragility.runs": "fragility_surfaces",
    "hazard.reported": "reported_scenario",
    "hazard.scenario": "scenario_from_fields",
    "hazard.shaking_grid": "scenario_from_grid",
    "hazard.simulation": "simulate_event_set",
    "hazard.tree.classical": "classical_hazard",
    "hazard.what_if": "Earthquake what_if",
    "motions.matched": "Shaking matched_record",
    "motions.record": "Record Suite response_spectrum",
    "planning.action_plan": "action_plan possible_actions within_budget",
    "risk.drivers": "disaggregate joint_rates",
    "risk.long_term": "mean_annual_frequency",
    "risk.priorities": "RankingRule rank_assets",
    "risk.scenario": "InspectionRule scenario_probabilities",
    "structures.asset": "Asset Portfolio",
    "structures.colonnade": "Colonnade",
    "structures.column": "Capital Column Drum Joints",
    "structures.monument": "Monument",
    "structures.works": "repaired",
    "watch.watcher": "Orders Watcher",
    "workspace.archive": "export_workspace import_workspace",
    "workspace.atlas": "atlas_hazard",
    "workspace.budgets": "save_costs saved_costs",
    "workspace.bundled": "demonstration_model paper_event",
    "workspace.changes": "changes_of",
    "workspace.earthquakes": "recent_events",
    "workspace.findings": "Finding findings_of record_finding",
    "workspace.models": "fragilities_for",
    "workspace.workspace": "Workspace",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
__all__ = sorted(_HOMES)

if not TYPE_CHECKING:  # A type checker would take any misspelt name as one of these.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"stylobate.core.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
