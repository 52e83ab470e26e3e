"""The Data page's site model: ground for the monuments whose own is not recorded."""

from dataclasses import replace

import streamlit as st

from stylobate.core.formats.ground_map import read_ground_map, with_ground_map
from stylobate.core.language.phrases import figure, phrase, plural, term
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.study import Study
from stylobate.dashboard import words
from stylobate.dashboard.views import saved
from stylobate.dashboard.widgets import text, visit
from stylobate.dashboard.widgets.speech import label, say
from stylobate.dashboard.widgets.study import may_edit

_PREVIEWED = 200


def _save(study: Study, mapped: Portfolio) -> None:
    workspace, portfolio = study.workspace, study.portfolio
    if portfolio.stored and not workspace.is_bundled(portfolio.name):
        if not (
            may_edit(workspace, term("follows 'nobody can'", "save it"))
            and st.button(label("Save with this portfolio"), type="primary")
        ):
            return
        name = portfolio.name
        workspace.save_portfolio(mapped, name, replace=True, by=visit.editor())
    elif (
        named := saved.name_and_save(
            study, say(phrase("my {portfolio}", portfolio=portfolio.name)), "portfolio"
        )
    ) is not None:
        name = named
        saved.save_copy(study, name)
        workspace.save_portfolio(mapped, name, replace=True, by=visit.editor())
    else:
        return
    visit.forget("site-model")
    visit.done(phrase("Saved the site model's ground with '{name}'.", name=name), portfolio=name, ground=None)


def show(study: Study) -> None:
    text.paragraph(
        phrase(
            "A site model gives a Vs30 to each monument of this portfolio whose own ground is not recorded. "
            "One that is made from slope misses a rocky hilltop, so state the ground where it is known."
        )
    )
    files = visit.upload(
        phrase("A table lon, lat, vs30, or OpenQuake's site model (CSV or XML)"), "site-model"
    )
    if not files:
        return
    portfolio = study.recorded
    ground = visit.memo("site-model", files, lambda: read_ground_map(files[0]))
    mapped = visit.memo("mapped", (portfolio, ground), lambda: with_ground_map(portfolio, ground))
    text.heading(plural("Understood: {count:,} point", "Understood: {count:,} points", len(ground.vs30)))
    text.bullets(words.named(mapped.notes[len(portfolio.notes) :], portfolio))
    taking = [new for new, old in zip(mapped.assets, portfolio.assets, strict=True) if new != old]
    if not taking:
        return text.callout("info", phrase("It changes no monument's ground."))
    text.table(
        [phrase("Monument"), "Vs30, m/s"],
        ([a.title, figure(a.map_vs30 or 0, ",.0f")] for a in taking[:_PREVIEWED]),
    )
    mapped = replace(mapped, notes=portfolio.notes)
    if st.button(label("Use without saving"), key="try-ground"):
        visit.current().site_model = ground
        visit.forget("site-model")
        visit.go("portfolio", ground=visit.UNSAVED)
    _save(study, mapped)
