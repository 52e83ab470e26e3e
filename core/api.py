"""The front door for programs. ``Study(portfolio).rank().table`` is a whole one; docs/api.md has more."""

from stylobate.core.aftershocks.rule import CordonRule
from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.campaigns.execution import execute
from stylobate.core.errors import InputError
from stylobate.core.formats.costs import Costs
from stylobate.core.formats.fields import read_fields
from stylobate.core.formats.hazard_curves import read_curves
from stylobate.core.formats.portfolio import read_portfolio
from stylobate.core.hazard.what_if import Earthquake
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.scenario import InspectionRule
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.column import Column, Drum
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import Assumptions
from stylobate.core.study.study import Study
from stylobate.core.workspace.workspace import Workspace
from stylobate.dashboard.assessments import freeze, frozen
from stylobate.dashboard.differences import changes
from stylobate.dashboard.writing import write
