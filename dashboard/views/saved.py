"""The Data page's list of what is saved, with saving, export, import and deleting."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from stylobate.core import api
from stylobate.core.formats.files import Scratch
from stylobate.core.language.phrases import arranged, joined, phrase, term
from stylobate.core.workspace import atlas, bundled
from stylobate.dashboard.widgets import choices, downloads, text, visit
from stylobate.dashboard.widgets.speech import label
from stylobate.dashboard.widgets.study import Study, may_edit

_KINDS = {
    "events": phrase("Event set"),
    "curves": phrase("Hazard curves"),
    "records": phrase("Records"),
    "campaign": phrase("Campaign"),
}


def confirm_deletion(what: str, delete: Callable[[], None]) -> None:
    st.dialog(label("Delete for good?"))(_ask)(what, delete)


def _ask(what: str, delete: Callable[[], None]) -> None:
    text.paragraph(phrase("This will be deleted, which cannot be undone: {what}.", what=what))
    with st.container(horizontal=True):
        if st.button(label(term("and do not delete it", "Keep it")), type="primary"):
            st.rerun()
        confirmed = st.button(label("Delete it"))
    if confirmed:
        with text.errors_shown():
            delete()
            gone = choices.get("portfolio") not in (*visit.workspace().portfolio_names(), visit.UNSAVED)
            visit.done(
                phrase("Deleted: {what}.", what=what), campaign=None, **({"portfolio": None} if gone else {})
            )


def _archive(workspace: api.Workspace) -> bytes:
    scratch = Scratch()
    api.export_workspace(workspace, scratch.path / "workspace.zip")
    return (scratch.path / "workspace.zip").read_bytes()


def _offer_the_formula(study: Study) -> None:
    workspace, portfolio = study.workspace, study.portfolio
    own = portfolio.stored and not workspace.read_only and not workspace.is_bundled(portfolio.name)
    if (
        own
        and workspace.usual_fragility(portfolio) == "closed_form"
        and st.button(label("Use the best estimate from now on"))
    ):
        workspace.set_usual_fragility(portfolio.name, "dem_formula")
        if workspace.usual_hazard(portfolio.name) == bundled.DEMONSTRATION:
            workspace.set_usual_hazard(portfolio.name, atlas.NAME)
        visit.done(
            phrase("Pages and commands now give the best estimate for this portfolio."),
            hazard=None,
            model=None,
        )


def show(study: Study) -> None:
    workspace = study.workspace
    text.heading(phrase("This portfolio: {portfolio}", portfolio=study.portfolio.name))
    with st.container(horizontal=True):
        downloads.table("portfolio", lambda: api.portfolio_table(study.portfolio), study.portfolio)
    _offer_the_formula(study)
    text.heading(phrase("In the workspace"))
    names = [name for name in workspace.portfolio_names() if not workspace.is_bundled(name)]
    things = [
        (
            phrase("Portfolio '{name}', with its campaigns, findings and costs", name=name),
            partial(workspace.delete_portfolio, name),
        )
        for name in names
    ]
    for item in workspace.items(*_KINDS):
        things.append(
            (
                phrase(
                    "{kind} '{name}' of {monument}",
                    kind=_KINDS[item.kind],
                    name=item.name,
                    monument=item.asset,
                )
                if item.asset
                else arranged("{kind} '{name}'", kind=_KINDS[item.kind], name=item.name),
                partial(workspace.delete_item, item),
            )
        )
    if not things:
        text.small(phrase("Nothing is saved yet."))
    for number, (what, delete) in enumerate(things):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            text.paragraph(what)
            if not workspace.read_only and st.button(label("Delete"), key=f"delete-{number}-{hash(what)}"):
                confirm_deletion(what, delete)
    text.heading(phrase("Move or back up the whole workspace"))
    if not may_edit(workspace, term("follows 'nobody can'", "export or import the workspace here")):
        return
    downloads.button(phrase("Export as one archive"), "stylobate-workspace.zip", partial(_archive, workspace))
    files = visit.upload(
        phrase("Import an archive. It adds to what is here, and overwrites nothing."), "archive", ["zip"]
    )
    if files and st.button(label("Import")):
        notes = api.import_workspace(workspace, files[0])
        visit.forget("archive")
        visit.done(joined(notes, "\n"))


def name_and_button(study: Study, suggested: str, key: str, blocked: bool = False) -> tuple[str, bool]:
    """The name, and whether the user has asked to save."""
    if not may_edit(study.workspace, term("follows 'nobody can'", "save here")):
        return "", False
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            label("Name to save it under"),
            suggested[:100],
            max_chars=100,
            key=f"name-{key}-{hash(suggested)}",
            width=320,
        )
        return " ".join(name.split()), st.button(
            label("Save"), type="primary", key=f"save-{key}", disabled=blocked
        )


def name_and_save(study: Study, suggested: str, key: str, blocked: bool = False) -> str | None:
    """The name, once the user has asked to save."""
    name, pressed = name_and_button(study, suggested, key, blocked)
    return name if pressed else None
