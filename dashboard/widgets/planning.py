"""The plan that a visitor sees: with the saved costs, or with those that they are trying."""

from collections.abc import Hashable

import streamlit as st

from stylobate.core.defaults import HORIZON_YEARS, TOLERABLE_PERIOD_YEARS
from stylobate.core.formats.costs import Costs
from stylobate.core.language.phrases import phrase
from stylobate.core.planning.action_plan import ActionPlan, possible_actions, within_budget
from stylobate.core.planning.reassessing import of_one
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.workspace.budgets import save_costs, saved_costs
from stylobate.core.workspace.findings import found_fallen
from stylobate.core.workspace.workspace import open_campaign
from stylobate.dashboard.report.pdf import long_term_report
from stylobate.dashboard.widgets import choices, downloads, visit
from stylobate.dashboard.widgets.speech import spoken
from stylobate.dashboard.widgets.study import STATES, Study

HORIZONS, TOLERABLE_PERIODS = (1, 10_000), (1, 900_000)


def chosen_rule() -> RankingRule:
    """As the Portfolio page sets it."""
    return RankingRule(
        state=choices.one_of("state", list(STATES)),
        horizon=choices.number_in("horizon", HORIZON_YEARS, *HORIZONS),
        tolerable_period=choices.number_in("tolerable", TOLERABLE_PERIOD_YEARS, *TOLERABLE_PERIODS),
        weighted=choices.get("weighted", "True") == "True",
    )


def can_save(study: Study) -> bool:
    return study.portfolio.stored and not study.workspace.read_only


def _tried() -> dict[tuple[str, bool], tuple[Costs, float | None]]:
    tried: dict[tuple[str, bool], tuple[Costs, float | None]] = st.session_state.setdefault("tried-costs", {})
    return tried


def costs_in_use(study: Study) -> tuple[Costs, float | None]:
    tried = None if can_save(study) else _tried().get((study.portfolio.name, study.portfolio.stored))
    return tried or saved_costs(study.workspace, study.portfolio)


def keep_costs(study: Study, costs: Costs, budget: float | None, since: Costs | None = None) -> str:
    """Save them, or else keep them for this visit. Returns the line that says which."""
    if can_save(study):
        save_costs(study.workspace, study.portfolio, costs, budget, since)
        return phrase("The costs and the budget are saved with the portfolio.")
    _tried()[study.portfolio.name, study.portfolio.stored] = costs, budget
    return phrase("These costs are tried for this visit, and not saved.")


def _on_record(study: Study) -> Hashable:
    """What else a plan takes from the workspace."""
    if not study.portfolio.stored:
        return None
    items = study.workspace.campaigns(study.portfolio.name)
    finished = tuple(item.id for item in items if open_campaign(item.folder).finished)
    return finished, found_fallen(study.workspace, study.portfolio.name)


def plan_of(study: Study, risk: LongTermRisk, rule: RankingRule) -> ActionPlan:
    key = risk, rule, _on_record(study)
    actions = visit.memo("actions", key, lambda: possible_actions(risk, rule, study.workspace))
    costs, budget = costs_in_use(study)
    priced = actions, tuple(costs.amounts.items()), costs.currency, budget
    return visit.memo(
        "plan", priced, lambda: within_budget(actions, costs, budget if costs.amounts else None)
    )


def plan_of_one(study: Study, risk: LongTermRisk, rule: RankingRule, asset_id: str) -> ActionPlan:
    """Without costs."""

    def planned() -> ActionPlan:
        alone = of_one(risk, risk.portfolio.index(asset_id))
        return within_budget(possible_actions(alone, rule, study.workspace))

    return visit.memo("own-plan", (risk, rule, asset_id, _on_record(study)), planned)


def report_button(study: Study, risk: LongTermRisk, rule: RankingRule) -> None:
    """With the switch for its annex, which follows it."""
    costs, budget = costs_in_use(study)
    annex, language = choices.get("annex", "True") == "True", spoken()

    def report() -> bytes:
        actions = possible_actions(risk, rule, study.workspace)
        plan = within_budget(actions, costs, budget if costs.amounts else None)
        return long_term_report(risk, rule, study.dispersion, plan=plan, annex=annex, language=language)

    downloads.button(phrase("Report (PDF)"), "stylobate-report.pdf", report, primary=True)
    choices.switch(phrase("With a page for each monument"), "annex", True)
