"""What a workspace holds of one portfolio, as it was at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.formats.costs import Costs
from stylobate.core.structures.asset import Portfolio
from stylobate.core.workspace import findings
from stylobate.core.workspace.adoption import Adoption
from stylobate.core.workspace.budgets import saved_costs
from stylobate.core.workspace.store import Item
from stylobate.core.workspace.workspace import Choices, Workspace, open_campaign


@dataclass(frozen=True, eq=False)
class Saved:
    """``campaigns`` are oldest first. A portfolio that is not stored has nothing."""

    choices: Choices = field(default_factory=Choices)
    adoptions: Mapping[str, Adoption] = field(default_factory=dict)
    campaigns: tuple[Item, ...] = ()
    for_review: frozenset[str] = frozenset()
    fallen: frozenset[str] = frozenset()
    costs: Costs = field(default_factory=Costs)
    budget: float | None = None

    @classmethod
    def of(cls, workspace: Workspace, portfolio: Portfolio) -> "Saved":
        if not portfolio.stored:
            return cls()
        name = portfolio.name
        marked = findings.for_review(workspace, name)
        return cls(
            workspace.choices(name),
            workspace.adoptions(name),
            tuple(workspace.campaigns(name)),
            marked,
            marked and findings.found_fallen(workspace, name),
            *saved_costs(workspace, portfolio),
        )

    def finished(self) -> list[tuple[Item, Campaign]]:
        """Newest first. They are opened only when asked for, so that a damaged one stops nothing else."""
        opened = ((item, open_campaign(item.folder)) for item in reversed(self.campaigns))
        return [(item, campaign) for item, campaign in opened if campaign.finished]
