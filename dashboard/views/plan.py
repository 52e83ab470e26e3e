"""What should we do first, and what will it gain?"""

import re
from collections.abc import Collection
from functools import partial
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.formats.costs import EVERY_ASSET, TITLES, Costs, read_costs, typed_amount
from stylobate.core.formats.numbers import currency_in, currency_of
from stylobate.core.language.phrases import arranged, joined, phrase, plural
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.structures.works import WORKS
from stylobate.core.study.study import Study
from stylobate.core.workspace.budgets import MOST_CURRENCY, saved_costs
from stylobate.dashboard import looks, plans, words
from stylobate.dashboard.figures.budget import gain_curve
from stylobate.dashboard.report.field_sheet import field_sheet
from stylobate.dashboard.rows import Row
from stylobate.dashboard.steps import at, enquiry_rows, money, work_rows
from stylobate.dashboard.widgets import downloads, models, planning, speech, text, visit
from stylobate.dashboard.widgets.forms import Form
from stylobate.dashboard.widgets.map import LISTED, show_ranking
from stylobate.dashboard.widgets.speech import label, say
from stylobate.dashboard.widgets.study import bar, offer_better

_TYPED = 30
"""So many works have a box for their own cost unasked."""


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


def _amount(form: Form, name: object, title: str, value: float | None, width: int = 170) -> str:
    """A box for text, as a browser's box for numbers drops the comma of 8000,50."""
    shown = "" if value is None else f"{value:.15g}"
    shown = speech.typed(shown + "0" * bool(re.search(r"\.\d{3}$", shown)))
    return form.text(
        name, title, value, shown, max_chars=30, placeholder=say(phrase("Not given")), width=width
    )


def _with_a_box(study: Study, plan: ActionPlan, costs: Costs) -> dict[tuple[str, str], str]:
    """The works and the costs that have a box of their own, by monument's key. The rest can be asked for."""
    steps = plan.helpful.sort_values("benefit", ascending=False)[["asset_id", "action"]].itertuples(
        index=False
    )
    titles = {
        (study.portfolio.key_of(asset_id), action): at(
            study.portfolio.title_of(asset_id) or phrase("Any monument"), TITLES[action]
        )
        for asset_id, action in [*steps, *costs.amounts]
        if asset_id or action not in WORKS
    }
    boxed = st.session_state.setdefault(f"boxed-{study.portfolio.name}", {})
    boxed |= dict.fromkeys(list(titles)[:_TYPED])
    if others := [each for each in titles if each not in boxed]:
        said = speech.spoken().all(titles)
        asked = st.selectbox(
            label("The cost of another work"), others, None, said.get, key=f"another-{len(boxed)}"
        )
        boxed |= {asked: None} if asked else {}
    return {each: titles[each] for each in boxed if each in titles}


def _typed(study: Study, plan: ActionPlan) -> None:
    (costs, budget), form = planning.costs_in_use(study), Form("costs", study.portfolio.name)
    ids = {**study.portfolio.ids_by_key, EVERY_ASSET: EVERY_ASSET}
    with st.container(horizontal=True):
        wanted = _amount(form, "budget", phrase("Budget"), budget)
        currency = form.text(
            "currency", phrase("Currency"), costs.currency, costs.currency, max_chars=MOST_CURRENCY, width=170
        )
    text.small(phrase("What a work costs at any monument:"))
    with st.container(horizontal=True):
        usual = ((EVERY_ASSET, work) for work in WORKS)
        typed = {own: _amount(form, own, TITLES[own[1]], costs.amounts.get(own)) for own in usual}
    with st.expander(label("Where one costs more or less than that:"), key="own-costs"):
        boxed = _with_a_box(study, plan, costs)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for (key, action), title in boxed.items():
                typed[key, action] = _amount(
                    form, (key, action), title, costs.amounts.get((ids[key], action)), 290
                )
    if not planning.can_save(study):
        text.small(phrase("What you try here lasts for this visit, and is not saved."))
    title = phrase("Save and plan") if planning.can_save(study) else phrase("Try")
    if not st.button(label(title), key="save-costs", type="primary"):
        return

    def what(asset_id: str, action: str) -> str:
        if not asset_id:
            return phrase("the cost of '{work}'", work=TITLES[action])
        return phrase(
            "the cost of '{work}' at {monument}",
            work=TITLES[action],
            monument=study.portfolio.title_of(asset_id),
        )

    def with_(amounts: dict[tuple[str, str], float | None], currency: str) -> Costs:
        every = {**costs.amounts, **{(ids[key], action): each for (key, action), each in amounts.items()}}
        return Costs({key: each for key, each in every.items() if each is not None}, currency.strip())

    began = form.typed
    currency = currency.strip() or max(map(currency_in, (wanted, *typed.values())))
    read = {
        own: typed_amount(typed[own], what(ids[own[0]], own[1]), currency) for own in typed if own in began
    }
    since = (
        with_({own: began[own] for own in read}, began.get("currency", costs.currency)),
        began.get("budget", budget),
    )
    budget = typed_amount(wanted, phrase("the budget"), currency)
    with form.saving(lambda _: _as_saved(study, began)):
        said = planning.keep_costs(study, with_(read, currency), budget, since)
    visit.done(said)


def _as_saved(study: Study, boxes: Collection[Any]) -> str:
    """What is now saved for those boxes."""
    costs, budget = saved_costs(study.workspace, portfolio := study.portfolio)
    lines = [
        joined(
            [
                at(portfolio.title_of(asset_id) or phrase("Any monument"), TITLES[action]),
                money(amount, costs.currency),
            ],
            ", ",
        )
        for (asset_id, action), amount in costs.amounts.items()
        if (portfolio.key_of(asset_id), action) in boxes
    ]
    total = phrase("Not given") if budget is None else money(budget, costs.currency)
    return joined([joined([phrase("Budget"), total], ": "), *lines], "\n")


def _from_a_table(study: Study) -> None:
    costs, budget = since = planning.costs_in_use(study)
    text.small(
        phrase(
            "Its columns are asset_id, action and cost. An empty asset_id serves all, and enquiries may have "
            "costs too."
        )
    )
    if costs.amounts:
        with st.container(horizontal=True):
            downloads.table("costs", costs.table, what=phrase("Costs"))
    for path in visit.upload(phrase("A table of costs"), "costs"):
        read = read_costs(path, study.portfolio)
        text.cautions(read.notes)
        text.table([phrase("Id"), phrase("Action"), phrase("Cost")], _shown(read))
        lacking = {key: amount for key, amount in costs.amounts.items() if key not in read.amounts}
        if lacking and st.checkbox(label("Remove the costs that the table lacks"), key="remove-costs"):
            lacking = {}
        if st.button(label("Use these costs"), key="use-costs", type="primary"):
            if (
                lacking
                and len({currency_of(each.currency) or each.currency for each in (read, costs)} - {""}) > 1
            ):
                raise InputError(phrase("the table is in another currency than the costs that would stay."))
            kept = planning.keep_costs(
                study, Costs(lacking | dict(read.amounts), read.currency or costs.currency), budget, since
            )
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
