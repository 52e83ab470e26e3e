"""What heads the Portfolio page. It is apart from that page so that it waits for none of its imports."""

from pathlib import Path

from stylobate.core.language.phrases import joined, phrase
from stylobate.core.study.study import Study
from stylobate.core.workspace import bundled
from stylobate.core.workspace.workspace import Workspace
from stylobate.dashboard import verdicts, words
from stylobate.dashboard.widgets.study import SHARED_MEMORY, first_portfolio

TITLE = phrase("What is most at risk?")


def headline(study: Study) -> list[str]:
    ranking = study.rank()
    return verdicts.summary(ranking.table, ranking.rule, study.portfolio)


def opening_answer(folder: Path | None) -> dict[str, str] | None:
    """What heads the page for a visitor who has chosen nothing. A user's own portfolio may take too long."""
    workspace = Workspace(folder, read_only=True)
    if first_portfolio(workspace) != bundled.MEDITERRANEAN or not workspace.is_bundled(bundled.MEDITERRANEAN):
        return None
    study = Study(workspace.portfolio(bundled.MEDITERRANEAN), workspace=workspace, memory=SHARED_MEMORY)
    return {
        "title": TITLE,
        "answer": joined(headline(study), "\n"),
        "basis": joined(words.provenance(study.rank().risk)),
        "waiting": phrase("The full ranking, its cautions and the map are on their way."),
    }
