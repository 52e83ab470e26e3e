"""What heads the Portfolio page. It is apart from that page so that it waits for none of its imports."""

from pathlib import Path

import pandas as pd

from stylobate.core.language.phrases import joined, phrase
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.structures.asset import Portfolio
from stylobate.core.workspace import bundled
from stylobate.core.workspace.findings import found_fallen
from stylobate.core.workspace.workspace import Workspace
from stylobate.dashboard import rows, words
from stylobate.dashboard.widgets.study import opening_risk, ranking_of

TITLE = phrase("What is most at risk?")


def headline(workspace: Workspace, portfolio: Portfolio, ranking: pd.DataFrame, rule: RankingRule) -> str:
    fallen = found_fallen(workspace, portfolio.name) if portfolio.stored else ()
    return rows.ranking_summary(ranking, rule, fallen, portfolio)


def opening_answer(folder: Path | None) -> dict[str, str] | None:
    """What heads the page for a visitor who has chosen nothing. A user's own portfolio may take too long."""
    workspace, rule = Workspace(folder, read_only=True), RankingRule()
    if not workspace.is_bundled(bundled.MEDITERRANEAN):
        return None
    risk = opening_risk(workspace)
    return {
        "title": TITLE,
        "answer": headline(workspace, risk.portfolio, ranking_of(risk, rule), rule),
        "basis": joined(words.provenance(risk)),
        "waiting": phrase("The full ranking, its cautions and the map are on their way."),
    }
