"""The Python interface: all that the commands do. docs/api.md shows it in use."""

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

__all__ = [
    "Asset",
    "Campaign",
    "Capital",
    "Colonnade",
    "Column",
    "Costs",
    "Drum",
    "Earthquake",
    "Finding",
    "Fragility",
    "InputError",
    "InspectionRule",
    "Joints",
    "Monument",
    "Orders",
    "Plan",
    "Portfolio",
    "RankingRule",
    "Record",
    "Shaking",
    "Suite",
    "Watcher",
    "Workspace",
    "action_plan",
    "atlas_hazard",
    "changes_of",
    "classical_hazard",
    "closed_form",
    "counted_rates",
    "dem_formula",
    "demonstration_model",
    "disaggregate",
    "estimate_seconds",
    "execute",
    "export_table",
    "export_workspace",
    "findings_of",
    "fit_count_table",
    "fragilities_for",
    "fragility_surfaces",
    "import_workspace",
    "inspect_scan",
    "joint_rates",
    "matched_record",
    "mean_annual_frequency",
    "paper_event",
    "plan_campaign",
    "portfolio_table",
    "possible_actions",
    "rank_assets",
    "read_bulletins",
    "read_costs",
    "read_curves",
    "read_drum_table",
    "read_fields",
    "read_ground_map",
    "read_hazard_model",
    "read_intensities",
    "read_mesh",
    "read_portfolio",
    "read_record",
    "read_shakemap",
    "read_source_model",
    "read_stations",
    "read_suite",
    "recent_events",
    "record_finding",
    "repaired",
    "reported_scenario",
    "response_spectrum",
    "save_costs",
    "saved_costs",
    "scenario_from_fields",
    "scenario_from_grid",
    "scenario_probabilities",
    "simulate",
    "simulate_event_set",
    "what_if",
    "with_ground_map",
    "with_unknown_ground",
    "within_budget",
    "write_computed",
    "write_event_set",
]
