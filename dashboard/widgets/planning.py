"""The plan that a visitor sees: with the saved costs, or with those that they are trying."""

import streamlit as st

from stylobate.core.formats.costs import Costs
from stylobate.core.language.phrases import phrase
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.study.study import Study
from stylobate.core.workspace.budgets import Priced, save_costs
from stylobate.core.workspace.frozen import frozen_names
from stylobate.dashboard.assessments import report_of
from stylobate.dashboard.widgets import choices, downloads
from stylobate.dashboard.widgets.speech import spoken


def can_save(study: Study) -> bool:
    return study.portfolio.stored and not study.workspace.read_only


def _tried() -> dict[tuple[str, bool], tuple[Costs, float | None]]:
    tried: dict[tuple[str, bool], tuple[Costs, float | None]] = st.session_state.setdefault("tried-costs", {})
    return tried


def costs_in_use(study: Study) -> tuple[Costs, float | None]:
    tried = None if can_save(study) else _tried().get((study.portfolio.name, study.portfolio.stored))
    return tried or (study.saved.costs, study.saved.budget)


def keep_costs(study: Study, costs: Costs, budget: float | None, since: Priced) -> str:
    """Save them, or else keep them for this visit. Returns the line that says which."""
    if can_save(study):
        save_costs(study.workspace, study.portfolio, costs, budget, since)
        return phrase("The costs and the budget are saved with the portfolio.")
    _tried()[study.portfolio.name, study.portfolio.stored] = costs, budget
    return phrase("These costs are tried for this visit, and not saved.")


def priced(study: Study) -> tuple[Costs, float | None]:
    costs, budget = costs_in_use(study)
    return costs, budget if costs.amounts else None


def plan_of(study: Study) -> ActionPlan:
    return study.plan(*priced(study))


def report_button(study: Study) -> None:
    """With the switch for its annex, which follows it."""
    money, annex, language = priced(study), choices.get("annex", "True") == "True", spoken()
    names = frozen_names(study.workspace, study.portfolio.name) if annex and study.portfolio.stored else []
    since = choices.get("since") if choices.get("since") in names else None

    def report() -> bytes:
        return report_of(study, *money, since, annex=annex, language=language)

    downloads.button(phrase("Report (PDF)"), "stylobate-report.pdf", report, primary=True)
    choices.switch(phrase("With a page for each monument"), "annex", True)
