"""What a workspace holds of one portfolio, as it was at one moment."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.formats.costs import Costs
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.structures.found import Found
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace.adoption import Adoption
from stylobate.core.workspace.budgets import saved_costs
from stylobate.core.workspace.log import Log
from stylobate.core.workspace.portfolios import Choices
from stylobate.core.workspace.store import Item
from stylobate.core.workspace.workspace import Workspace, open_campaign

Findings = tuple[tuple[str, Found], ...]
"""By key."""


@dataclass(frozen=True, eq=False)
class Saved:
    """``campaigns`` are oldest first. ``found`` is by key, and as it was at any ``time``.

    ``fits`` are those of a frozen assessment, by id, in place of the adoptions and the campaigns. A portfolio
    that is not stored has nothing.
    """

    choices: Choices = field(default_factory=Choices)
    adoptions: Mapping[str, Adoption] = field(default_factory=dict)
    campaigns: tuple[Item, ...] = ()
    log: Log | None = None
    found: Findings = ()
    costs: Costs = field(default_factory=Costs)
    budget: float | None = None
    time: datetime.datetime | None = None
    fits: Mapping[str, Adoption | Fragility] = field(default_factory=dict)

    @classmethod
    def of(cls, workspace: Workspace, portfolio: Portfolio) -> "Saved":
        if not portfolio.stored:
            return cls()
        return cls(
            workspace.choices(portfolio.name),
            workspace.adoptions(portfolio),
            tuple(workspace.campaigns(portfolio)),
            log := workspace.log(portfolio.name),
            log.found(),
            *saved_costs(workspace, portfolio),
        )

    def finished(self) -> list[tuple[Item, Campaign]]:
        """Newest first. They are opened only when asked for, so that a damaged one stops nothing else."""
        opened = ((item, open_campaign(item.folder)) for item in reversed(self.campaigns))
        return [(item, campaign) for item, campaign in opened if campaign.finished]
