"""The commands that change the workspace."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer, confirm

from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.analyse import FitMethod, Intensity, Method
from stylobate.dashboard.cli.groups import check_workspace
from stylobate.dashboard.cli.study_flags import read_hazard

app = Typer(help="List, add to, export and import what is saved.", no_args_is_help=True)
Name = Annotated[str, Argument(help="The name to save it under.")]


def adopt(
    portfolio: o.PortfolioName,
    asset: o.AssetId,
    campaign: Annotated[Path | None, Argument(help="A finished campaign's folder.")] = None,
    method: FitMethod = Method.MLE,
    im: Annotated[
        Intensity | None, Option(case_sensitive=False, help="Default: the campaign's own, as for fit.")
    ] = None,
    undo: Annotated[bool, Option("--undo", help="Go back to the instant estimate.")] = False,
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Use a campaign's fragility for an asset of a bundled or saved portfolio."""
    from stylobate.core.campaigns.campaign import Campaign
    from stylobate.core.campaigns.plan import MODEL_TITLES
    from stylobate.core.study.study import Study
    from stylobate.core.workspace.workspace import Workspace, check_adoptable
    from stylobate.dashboard.cli import output

    store = Workspace(workspace)
    subject = store.portfolio(portfolio).asset(asset)
    if (campaign is None) != undo:
        raise InputError("give a campaign's folder, or --undo.")
    if campaign is None:
        store.unadopt(portfolio, asset)
        instant = Study(store.portfolio(portfolio)).instant_model
        return output.say([f"{asset} now uses the {MODEL_TITLES[instant].lower()}."])
    runs = Campaign.open(campaign)
    fragility = runs.fit(method.value, im.measure if im else None)
    check_adoptable(subject, runs.plan.structure, fragility)
    store.adopt(store.keep_campaign(portfolio, asset, runs), fragility)
    adopted = store.adoptions(portfolio)[asset].for_asset(subject)
    output.warn(adopted.notes if adopted else ())
    output.say([f"{asset} now uses: {fragility.basis}, against {fragility.measure}."])


@app.command("list")
def list_saved(form: o.Output = o.Format.TABLE, workspace: o.WorkspaceFolder = None) -> None:
    """Everything in the workspace."""
    import pandas as pd

    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard.cli import output

    check_workspace(workspace)
    store = Workspace(workspace, read_only=True)
    rows = [("portfolio", name, "", "", "") for name in store.portfolio_names()]
    rows += [
        (i.kind, i.name, i.portfolio, i.asset, str(i.folder))
        for i in (*store.stored_items(), *store.items("frozen"))
    ]
    rows += [("deleted portfolio", name, "", "", "") for name in store.deleted_portfolios().values()]
    for name in store.portfolio_names():
        rows += [("removed monument", a.name, name, a.id, "") for a in store.removed_assets(name).values()]
    output.say([f"Workspace: {store.folder}"])
    output.show(pd.DataFrame(rows, columns=["kind", "name", "portfolio", "asset", "folder"]), form)


@app.command()
def add_portfolio(
    file: Path,
    name: Name,
    hazard: Annotated[
        str | None, Option(help="A saved hazard for it to use, or eshm20 for the atlas. Default: unchanged.")
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="Add what it says to the saved portfolio of this name.")
    ] = False,
    encoding: Annotated[str | None, Option(help="The file's code page, if it is misjudged.")] = None,
    crs: o.Crs = None,
    column: o.Columns = None,
    workspace: o.WorkspaceFolder = None,
    fragility: Annotated[
        str | None, Option(help="Its instant model: dem_formula or closed_form. Default: unchanged.")
    ] = None,
    site_model: o.SiteModel = None,
    keep_answers: Annotated[
        bool, Option(help="With --replace, keep a value that has been put right since the file's was saved.")
    ] = True,
    remove_lacking: Annotated[
        bool, Option("--remove-lacking", help="With --replace, remove the monuments that the file lacks.")
    ] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="With --replace, only say what would change.")] = False,
    by: Annotated[str, Option(metavar="WHO", help="Who saves it, for the log.")] = "",
) -> None:
    """Save a portfolio file under a name."""
    from stylobate.core.formats.ground_map import read_ground_map, with_ground_map
    from stylobate.core.formats.portfolio import inspect_portfolio
    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard import describing
    from stylobate.dashboard.cli import output

    store, reading = Workspace(workspace), inspect_portfolio(file, crs, encoding, o.columns(column))
    output.say(reading.understood)
    output.warn(reading.portfolio.notes)
    portfolio = reading.portfolio
    if site_model:
        mapped = with_ground_map(portfolio, read_ground_map(site_model))
        output.warn(mapped.notes[len(portfolio.notes) :])
        portfolio = dataclasses.replace(mapped, notes=portfolio.notes)
    is_saved = replace and name in store.portfolio_names() and not store.is_bundled(name)
    options = {"remove_lacking": remove_lacking, "keep_answers": keep_answers}
    if dry_run and not is_saved:
        raise InputError("--dry-run shows what --replace would change in a saved portfolio.")
    upload = (
        store.preview(portfolio, name, keep_answers)
        if dry_run
        else store.save_portfolio(portfolio, name, hazard, replace, fragility, by, **options)  # type: ignore[arg-type]
    )
    if is_saved:
        output.say(
            [
                *describing.upload(upload),
                *(f"{key}: {describing.change(*rest)}" for key, *rest in upload.changed),
            ]
        )
        output.warn(
            f"{key}: kept what was recorded. The file would change {describing.change(*rest)}."
            for key, *rest in upload.kept
        )
        fate = "Removed" if remove_lacking else "Kept, as --remove-lacking is not given"
        output.say([f"{fate}: {', '.join(upload.lacking)}."] if upload.lacking else [])


@app.command()
def add_hazard(
    name: Name,
    fields: o.Fields = None,
    curves: o.Curves = None,
    years: o.Years = None,
    workspace: o.WorkspaceFolder = None,
    im: o.CurveMeasure = None,
) -> None:
    """Save fields or curves under a name. Fields are converted once, and then read quickly."""
    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard.cli import output

    if bool(fields) == bool(curves):
        raise InputError("give --fields or --curves.")
    hazard = read_hazard(fields, curves, years, im)
    output.warn(hazard.notes)
    Workspace(workspace).save_hazard(hazard, name)


@app.command()
def add_records(
    path: Path, name: Name, units: o.Units = None, dt: o.TimeStep = None, workspace: o.WorkspaceFolder = None
) -> None:
    """Save a folder or zip of accelerograms under a name."""
    from stylobate.core.formats.records import read_suite
    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard.cli import output

    suite = read_suite(path, units, dt)
    output.warn(suite.notes)
    Workspace(workspace).save_suite(suite, name)


@app.command()
def delete(
    name: str,
    yes: Annotated[bool, Option("--yes", help="Do not ask.")] = False,
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Delete a saved portfolio (`restore` brings it back), or a hazard or suite for good."""
    from stylobate.core.workspace import bundled
    from stylobate.core.workspace.frozen import frozen_names
    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard.cli import output

    store = Workspace(workspace)
    items = [item for item in store.items("events", "curves", "records") if item.name == name]
    found = len(items) + (name in store.portfolio_names() and not (items and name == bundled.MEDITERRANEAN))
    if found != 1:
        raise InputError(
            f"{found} saved things are named '{name}'. See `stylobate workspace list`, or the Data page."
        )
    if items and (users := store.resting_on(items[0])):
        output.warn([f"Without '{name}', these portfolios go back to the atlas: {', '.join(users)}."])
    frozen = ", ".join(f"'{each}'" for each in ([] if items else frozen_names(store, name)))
    fate = " for good" if items else f", with its frozen assessments {frozen}" if frozen else ""
    output.warn([f"Its frozen assessments go with it: {frozen}."] if frozen and yes else [])
    if yes or confirm(f"Delete '{name}'{fate}?", abort=True):
        store.delete_item(items[0]) if items else store.delete_portfolio(name)


@app.command()
def restore(
    name: Annotated[str, Argument(help="A portfolio's.")],
    asset: Annotated[str | None, Argument(help="The id of a monument that was removed from it.")] = None,
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Bring back a deleted portfolio, or a removed monument, with all that was known of it."""
    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard.cli import output

    store = Workspace(workspace)
    gone = (
        {key: each.id for key, each in store.removed_assets(name).items()}
        if asset
        else store.deleted_portfolios()
    )
    if not (key := next((key for key, each in gone.items() if each == (asset or name)), None)):
        raise InputError(f"'{asset or name}' has not been removed. See `stylobate workspace list`.")
    if asset:
        return store.restore_asset(name, key)
    output.say([f"Brought back as '{store.restore_portfolio(key)}'."])


@app.command("export")
def export_archive(archive: Path, workspace: o.WorkspaceFolder = None) -> None:
    """Write the whole workspace as one zip."""
    from stylobate.core.workspace.archive import export_workspace
    from stylobate.core.workspace.workspace import Workspace

    export_workspace(Workspace(workspace, read_only=True), archive)


@app.command("import")
def import_archive(archive: Path, workspace: o.WorkspaceFolder = None) -> None:
    """Add an exported workspace to this one. Nothing here is overwritten."""
    from stylobate.core import limits
    from stylobate.core.workspace.archive import import_workspace
    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard.cli import output

    size = archive.stat().st_size if archive.is_file() else 0
    output.say(import_workspace(Workspace(workspace), archive, limits.UNPACKED_BYTES + size))
