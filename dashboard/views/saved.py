"""The Data page's list of what is saved, with saving, export, import and deleting."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from stylobate.core.errors import some_of
from stylobate.core.formats.files import Scratch
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.language.phrases import arranged, joined, phrase, term
from stylobate.core.storage import DATABASE
from stylobate.core.study.study import Study
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.frozen import frozen_names
from stylobate.core.workspace.store import Item
from stylobate.core.workspace.workspace import Workspace
from stylobate.dashboard.widgets import choices, downloads, text, visit
from stylobate.dashboard.widgets.speech import label
from stylobate.dashboard.widgets.study import may_edit

_KINDS = {
    "events": phrase("Event set"),
    "curves": phrase("Hazard curves"),
    "records": phrase("Records"),
    "campaign": phrase("Campaign"),
}
_DELETE, _BRING_BACK = phrase("Delete"), phrase("Bring it back")


def confirm_deletion(what: str, delete: Callable[[], None]) -> None:
    warning = phrase("This will be deleted, which cannot be undone: {what}.", what=what)
    st.dialog(label("Delete for good?"))(_ask)(what, delete, warning)


def _choosable(workspace: Workspace) -> set[tuple[str, str]]:
    return {("hazard", item.name) for item in workspace.items("events", "curves")}


def _ask(what: str, delete: Callable[[], None], warning: str) -> None:
    text.paragraph(warning)
    with st.container(horizontal=True):
        if st.button(label(term("and do not delete it", "Keep it")), type="primary"):
            st.rerun()
        confirmed = st.button(label("Delete it"))
    if confirmed:
        with text.errors_shown():
            before = _choosable(visit.workspace())
            delete()
            gone = before - _choosable(visit.workspace())
            forgotten = dict.fromkeys(choice for choice, name in gone if choices.get(choice) == name)
            visit.done(phrase("Deleted: {what}.", what=what), campaign=None, **forgotten)


def _archive(workspace: Workspace) -> bytes:
    scratch = Scratch()
    export_workspace(workspace, scratch.path / "workspace.zip")
    return (scratch.path / "workspace.zip").read_bytes()


def _offer_the_formula(study: Study) -> None:
    is_published = study.saved.choices.fragility == "closed_form" and not study.workspace.read_only
    if is_published and st.button(label("Use the best estimate from now on")):
        study.workspace.choose(study.portfolio.name, fragility="dem_formula")
        visit.done(phrase("Pages and commands now give the best estimate for this portfolio."), model=None)


def _title(workspace: Workspace, item: Item) -> str:
    kind, name = _KINDS[item.kind], item.name
    if item.asset:
        return phrase("{kind} '{name}' of {monument}", kind=kind, name=name, monument=item.asset)
    if users := some_of(workspace.resting_on(item)):
        return phrase(
            "{kind} '{name}', without which these portfolios go back to the atlas: {portfolios}",
            kind=kind,
            name=name,
            portfolios=users,
        )
    return arranged("{kind} '{name}'", kind=kind, name=name)


def save_copy(study: Study, name: str) -> None:
    """Of a bundled or an unsaved portfolio, with what belongs to it and any saved hazard that is chosen."""
    if study.portfolio.stored:
        study.workspace.copy_portfolio(study.portfolio.name, name)
    else:
        study.workspace.save_portfolio(study.recorded, name, by=visit.editor())
    if isinstance(hazard := study.assumptions.hazard, str):
        study.workspace.choose(name, hazard)


def _line(workspace: Workspace, key: str, what: str, *buttons: str) -> str | None:
    """Returns the button that was pressed."""
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        text.paragraph(what)
        offered = () if workspace.read_only else buttons
        return next(iter([each for each in offered if st.button(label(each), key=f"{each}-{key}")]), None)


def _portfolio(workspace: Workspace, key: str, name: str) -> str:
    what = phrase("Portfolio '{name}', with its campaigns, findings and costs", name=name)
    if not (names := frozen_names(workspace, key)):
        return what
    return phrase(
        "{portfolio}, and its frozen assessments: {names}", portfolio=what, names=some_of(names, 100)
    )


def _delete(workspace: Workspace, name: str) -> None:
    workspace.delete_portfolio(name)
    if choices.get("portfolio") == name:
        choices.put(portfolio=None)


def _saved(workspace: Workspace) -> None:
    names = [name for name in workspace.portfolio_names() if not workspace.is_bundled(name)]
    for name in names:
        what = _portfolio(workspace, name, name)
        if not _line(workspace, f"portfolio-{name}", what, _DELETE):
            continue
        if frozen_names(workspace, name):
            warning = phrase("This will be deleted, and can be brought back: {what}.", what=what)
            st.dialog(label("Delete what was frozen too?"))(_ask)(
                what, partial(_delete, workspace, name), warning
            )
        else:
            _delete(workspace, name)
            visit.done(phrase("Deleted: {what}. It can be brought back below.", what=what))
    for item in (items := workspace.stored_items()):
        if _line(workspace, item.id, what := _title(workspace, item), _DELETE):
            confirm_deletion(what, partial(workspace.delete_item, item))
    if not names and not items:
        text.small(phrase("Nothing is saved yet."))


def _removed(study: Study) -> None:
    workspace, portfolio = study.workspace, study.portfolio
    assets, deleted = (
        workspace.removed_assets(portfolio.name) if portfolio.stored else {},
        workspace.deleted_portfolios(),
    )
    if assets or deleted:
        text.heading(phrase("What was removed"))
    if assets:
        key = choices.select(phrase("Monument"), "removed", {key: each.title for key, each in assets.items()})
        if _line(workspace, key, assets[key].title, _BRING_BACK):
            workspace.restore_asset(portfolio.name, key, visit.editor())
            visit.done(phrase("Brought back: {monuments}.", monuments=assets[key].title), removed=None)
    for key, name in deleted.items():
        what = _portfolio(workspace, key, name)
        if (pressed := _line(workspace, key, what, _BRING_BACK, phrase("Delete for good"))) == _BRING_BACK:
            name = workspace.restore_portfolio(key)
            visit.done(phrase("Brought back: {monuments}.", monuments=name), portfolio=name)
        elif pressed:
            confirm_deletion(what, partial(workspace.erase_portfolio, key))


def show(study: Study) -> None:
    workspace = study.workspace
    text.heading(phrase("This portfolio: {portfolio}", portfolio=study.portfolio.name))
    with st.container(horizontal=True):
        downloads.table("portfolio", lambda: portfolio_table(study.recorded), study.portfolio)
    _offer_the_formula(study)
    text.heading(phrase("In the workspace"))
    with text.errors_shown():
        _saved(workspace)
    with text.errors_shown():
        _removed(study)
    text.heading(phrase("Move or back up the whole workspace"))
    if not may_edit(workspace, term("follows 'nobody can'", "export or import the workspace here")):
        return
    if (workspace.folder / DATABASE).exists():
        downloads.button(
            phrase("Export as one archive"), "stylobate-workspace.zip", partial(_archive, workspace)
        )
    files = visit.upload(
        phrase("Import an archive. It adds to what is here, and overwrites nothing."), "archive", ["zip"]
    )
    if files and st.button(label("Import")):
        notes = import_workspace(workspace, files[0])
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
