"""What should we do first, and what will it gain?"""

import re
from functools import partial

import streamlit as st

from stylobate.core.formats.costs import EVERY_ASSET, Costs, read_costs, typed_amount
from stylobate.core.language.phrases import arranged, joined, phrase, plural
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.structures.works import WORKS
from stylobate.core.study.study import Study
from stylobate.core.workspace.budgets import MOST_CURRENCY
from stylobate.dashboard import looks, plans, words
from stylobate.dashboard.figures.budget import gain_curve
from stylobate.dashboard.report.field_sheet import field_sheet
from stylobate.dashboard.rows import Row
from stylobate.dashboard.steps import TITLES, at, enquiry_rows, money, work_rows
from stylobate.dashboard.widgets import downloads, models, planning, speech, text, visit
from stylobate.dashboard.widgets.map import LISTED, show_ranking
from stylobate.dashboard.widgets.speech import label, say
from stylobate.dashboard.widgets.study import bar, offer_better

_TYPED = 8
"""So many works have a box for their own cost. A table gives any number."""


def _list(key: str, title: str, total: int, lines: list[Row], explained: str) -> None:
    text.heading(arranged("{title} ({number:,})", title=title, number=total))
    opened = show_ranking(key, title, lines, 350)
    text.small(joined([explained, words.first_listed(LISTED, total)]))
    if opened in {line.id for line in lines}:
        st.session_state["asked-about"] = None if key == "works" else opened
        visit.go("asset", asset=opened)


def _works(plan: ActionPlan) -> None:
    chance = plural(
        "The chance is that of {state} in {count:g} year. The number is the monument's rank.",
        "The chance is that of {state} in {count:g} years. The number is the monument's rank.",
        plan.actions.rule.horizon,
        state=words.in_chance(plan.actions.rule.state),
    )
    _list("works", phrase("Works"), len(plan.works), work_rows(plan, plan.works.head(LISTED)), chance)


def _looks(plan: ActionPlan) -> None:
    how = phrase("By site, those most at risk first. Click a monument to record what was found.")
    _list("looks", looks.TITLE, len(plan.looks), looks.rows(plan, plan.looks.head(LISTED)), how)
    sheet = partial(field_sheet, plan, speech.spoken())
    downloads.button(phrase("Sheet for the field (PDF)"), "stylobate-looks.pdf", sheet, primary=True)


def _enquiries(plan: ActionPlan) -> None:
    how = phrase(
        "First come those that may settle the monuments most at risk. Click one to give its answer. The "
        "download also has those that are unlikely to settle anything."
    )
    asked = plans.questions(plan)
    _list("enquiries", phrase("Enquiries"), len(asked), enquiry_rows(plan, asked.head(LISTED)), how)


def _lists(plan: ActionPlan) -> None:
    """Two to a row."""
    every = (_works, plan.works), (_looks, plan.looks), (_enquiries, plans.questions(plan))
    lists = [show_list for show_list, steps in every if len(steps)]
    for pair in (lists[:2], lists[2:]):
        for column, show_list in zip(st.columns(len(pair)) if pair else (), pair, strict=True):
            with column:
                show_list(plan)


def _amount(title: str, value: float | None, key: str, hidden: bool = False) -> str:
    """A box for text, as a browser's box for numbers drops the comma of 8000,50."""
    shown = "" if value is None else f"{value:.15g}"
    return st.text_input(
        label(title),
        speech.typed(shown + "0" * bool(re.search(r"\.\d{3}$", shown))),
        30,
        f"{key}-{value}",
        label_visibility="collapsed" if hidden else "visible",
        placeholder=say(phrase("Its own cost") if hidden else phrase("Not given")),
        width=170,
    )


def _typed(study: Study, plan: ActionPlan) -> None:
    costs, budget = planning.costs_in_use(study)
    helpful, name = plan.helpful.nlargest(_TYPED, "benefit"), study.portfolio.name
    typed: dict[tuple[str, str], str] = {}
    with st.form("costs", border=False, enter_to_submit=False):
        with st.container(horizontal=True):
            wanted = _amount(phrase("Budget"), budget, f"budget-{name}")
            currency = st.text_input(
                label("Currency"),
                costs.currency,
                MOST_CURRENCY,
                f"currency-{name}-{costs.currency}",
                width=170,
            )
        text.small(phrase("What a work costs at any monument:"))
        with st.container(horizontal=True):
            for work in WORKS:
                usual = costs.amounts.get((EVERY_ASSET, work))
                typed[EVERY_ASSET, work] = _amount(TITLES[work], usual, f"cost-{name}-{work}")
        if len(helpful):
            text.small(phrase("Where one costs more or less than that:"))
        for number, step in enumerate(helpful.itertuples(), 1):
            with st.container(horizontal=True, vertical_alignment="center"):
                own = step.asset_id, step.action
                typed[own] = _amount(
                    phrase("Cost {number}", number=number), costs.amounts.get(own), f"cost-{name}-{own}", True
                )
                text.paragraph(at(study.portfolio.title_of(step.asset_id), TITLES[step.action]))
        if not planning.can_save(study):
            text.small(phrase("What you try here lasts for this visit, and is not saved."))
        if not st.form_submit_button(
            label("Save and plan") if planning.can_save(study) else label("Try"), type="primary"
        ):
            return

    def what(asset_id: str, action: str) -> str:
        if not asset_id:
            return phrase("the cost of '{work}'", work=TITLES[action])
        return phrase(
            "the cost of '{work}' at {monument}",
            work=TITLES[action],
            monument=study.portfolio.title_of(asset_id),
        )

    read = {key: typed_amount(each, what(*key), currency) for key, each in typed.items()}
    amounts = {key: amount for key, amount in {**costs.amounts, **read}.items() if amount is not None}
    budget = typed_amount(wanted, phrase("the budget"), currency)
    visit.done(planning.keep_costs(study, Costs(amounts, currency.strip()), budget, costs))


def _from_a_table(study: Study) -> None:
    costs, budget = planning.costs_in_use(study)
    text.small(
        phrase(
            "Its columns are asset_id, action and cost. An empty asset_id serves all. It replaces the costs "
            "that are here, and enquiries may have costs too."
        )
    )
    if costs.amounts:
        with st.container(horizontal=True):
            downloads.table("costs", costs.table, what=phrase("Costs"))
    for path in visit.upload(phrase("A table of costs"), "costs"):
        read = read_costs(path, study.portfolio)
        text.cautions(read.notes)
        text.table([phrase("Id"), phrase("Action"), phrase("Cost")], _shown(read))
        if st.button(label("Use these costs"), type="primary"):
            kept = planning.keep_costs(study, Costs(read.amounts, read.currency or costs.currency), budget)
            visit.forget("costs")
            visit.done(kept)


def _shown(costs: Costs) -> list[list[str]]:
    return [
        [asset_id or phrase("Any monument"), TITLES[action], money(amount, costs.currency)]
        for (asset_id, action), amount in list(costs.amounts.items())[:LISTED]
    ]


def _budget(study: Study, plan: ActionPlan) -> None:
    text.heading(phrase("What a budget buys"))
    left, right = st.columns(2)
    with left:
        with text.errors_shown():
            _typed(study, plan)
        with st.expander(label("Costs from a table")), text.errors_shown():
            _from_a_table(study)
    with right:
        if len(plan.curve) > 1:
            models.chart(gain_curve(plan, speech.spoken()), "gain")
            text.small(phrase("Where the curve flattens, more money removes little more risk."))
        elif len(plan.helpful):
            text.callout(
                "info", phrase("Stylobate has no costs of its own. Give yours, to see what a budget buys.")
            )


def show() -> None:
    study = bar(phrase("What should we do first?"))
    risk, rule = study.rank().risk, study.assumptions.ranking
    with st.spinner(label("Working out the plan")):
        plan = planning.plan_of(study)
    text.cards(plans.lead(plan), 320, plain=True)
    text.lead(plans.summary(plan))
    offer_better(study, risk)
    text.cautions(plans.cautions(plan))
    _lists(plan)
    if len(plan.works) or plan.costs.amounts:
        _budget(study, plan)
    basis = [*words.provenance(risk), rule.description]
    text.small(
        joined([plans.METHOD, *basis, phrase("The Portfolio page sets that rule, and has the cautions.")])
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        planning.report_button(study)
        downloads.table("plan", lambda: plan.table, study.portfolio, [*basis, *plan.notes])
