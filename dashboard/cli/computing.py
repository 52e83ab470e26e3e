"""The command that computes hazard."""

from pathlib import Path
from typing import Annotated

from typer import Option

from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.study_flags import GroundFlags, Subject


def hazard(
    subject: Subject,
    ground: GroundFlags,
    out: Annotated[Path, Option(help="The folder to write, which then serves as --fields or --curves.")],
    sources: Annotated[
        str, Option(help="A model's job.ini, folder or zip; NRML; a cell table; or 'demonstration'.")
    ],
    years: Annotated[float | None, Option(help="How many years to simulate.")] = None,
    gmm: Annotated[
        str | None, Option(help="For sources without a job: ba08 (default), asb14, bssa14 or kotha2020.")
    ] = None,
    seed: o.Seed = 0,
    compact: Annotated[
        bool, Option("--compact", help="Keep all strong events, and a weighted sample of the weak.")
    ] = False,
    form: o.Output = o.Format.TABLE,
    classical: Annotated[
        bool, Option("--classical", help="Curves with their fractiles, in place of an event set.")
    ] = False,
    job: Annotated[str | None, Option(help="Which job, in a folder or zip that has several.")] = None,
    skip_unsupported: Annotated[
        bool, Option("--skip-unsupported", help="Go on without what is missing or not modelled, and say so.")
    ] = False,
) -> None:
    """Compute hazard at the assets, without OpenQuake: an event set, or classical curves."""
    import pandas as pd

    from stylobate.core.formats.saved_computed import PARTS, write_computed
    from stylobate.core.formats.saved_event_set import check_replaceable, write_event_set
    from stylobate.core.hazard.event_set import EventSet
    from stylobate.core.workspace.own_hazard import compute_hazard
    from stylobate.dashboard.cli import output

    if classical == (years is not None):
        raise InputError("give --years for an event set, or --classical for curves.")
    assets = subject.study(ground).portfolio
    output.warn(assets.notes)
    model = None if sources == "demonstration" and not Path(sources).exists() else Path(sources)
    check_replaceable(out, PARTS, "set of computed curves") if classical else check_replaceable(out)
    with output.progress_bar("Computing") as update:
        found = compute_hazard(
            assets, model, years, gmm, seed, compact, job, skip_unsupported, lambda done: update(done, 1)
        )
    summary: dict[str, object] = {"path": str(out)}
    if isinstance(found, EventSet):
        write_event_set(found, out)
        summary |= {"events": len(found.events), "sites": len(found.sites), "years": years}
    else:
        write_computed(found, out)
        summary |= {"sites": len(found.sites)}
    output.warn(found.notes)
    output.show(pd.DataFrame([{**summary, "hazard": found.title}]), form)
