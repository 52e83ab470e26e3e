"""The ``stylobate`` command."""

import atexit
import gc
import io
import os
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from stylobate.core.errors import InputError, cause_of
from stylobate.dashboard.cli import analyse, assess, checking, computing, keep, surveying, watching
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.groups import with_groups

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = Typer(
    help=(
        "Seismic decision support for portfolios of ancient columns. With no command, it opens the dashboard."
    ),
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command()
def serve(
    workspace: o.WorkspaceFolder = None,
    host: Annotated[
        str, Option(help="Beyond loopback this needs --read-only, --auth or --behind-proxy.")
    ] = "127.0.0.1",
    port: Annotated[
        int | None, Option(min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    browser: Annotated[bool, Option(help="Open a browser.")] = True,
    read_only: Annotated[
        bool, Option("--read-only", help="Visitors browse and try what-ifs, and store nothing.")
    ] = False,
    auth: Annotated[
        Path | None, Option(help="A TOML file with the OIDC provider and the list of editors.")
    ] = None,
    behind_proxy: Annotated[
        bool, Option("--behind-proxy", help="A proxy decides who gets in, and all who do may edit.")
    ] = False,
    allowed_host: Annotated[
        list[str] | None, Option(help="A name by which visitors reach the server; may be repeated.")
    ] = None,
    tiles: Annotated[
        bool, Option(help="Let browsers fetch OpenStreetMap tiles when they are online.")
    ] = True,
    watch: Annotated[
        bool, Option("--watch", help="Also watch the agencies' feeds, as `stylobate watch` does.")
    ] = False,
    watch_portfolio: Annotated[
        list[str] | None, Option(help="What --watch looks after; may be repeated. Default: mediterranean.")
    ] = None,
    feed: watching.Feeds = None,
    notify: watching.Notify = None,
    link: watching.Link = None,
    language: o.LanguageCode = None,
) -> None:
    """Open the dashboard."""
    from stylobate.core.language.catalogues import CORRECTIONS, language_of, languages
    from stylobate.dashboard import server

    if not watch and (feed or watch_portfolio or link):
        raise InputError("--feed, --watch-portfolio and --link need --watch.")
    chosen = server.configure(workspace, host, port, read_only, auth, behind_proxy, allowed_host or [], tiles)
    chosen = replace(chosen, language=language_of(language).code if language else "")
    for code in languages() if os.environ.get(CORRECTIONS) else ():  # A faulty catalogue is refused now.
        language_of(code)
    with ExitStack() as stack:
        for name in (watch_portfolio or ["mediterranean"]) if watch else ():
            watching.beside_the_dashboard(
                stack, workspace, name, feed, notify, link or server.own_address(chosen), language or "en"
            )
        server.serve(chosen, browser)


for command in (
    *(assess.fragility, assess.risk, assess.rank, assess.plan, assess.scenario, assess.aftershocks),
    *(assess.report, checking.explain, checking.freeze, checking.changes),
    *(computing.hazard, surveying.survey, analyse.record, analyse.simulate, analyse.campaign, analyse.fit),
    *(keep.adopt, watching.watch),
):
    app.command()(with_groups(command))
app.add_typer(keep.app, name="workspace")


def main() -> None:
    """Bad input exits with 2 and a message."""
    # Imports make objects that all live to the end, and searching them for garbage takes a fifth of a start.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # Or it searches every package for some.
    arguments = sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    if arguments == ["--version"]:
        from stylobate.core.storage import product_version

        return print(product_version())
    if not arguments or (arguments[0].startswith("--") and arguments[0] != "--help"):
        arguments = ["serve", *arguments]
    try:
        app(arguments, prog_name="stylobate")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        from stylobate.dashboard.cli.output import say

        say([cause_of(error)], "error: ")
        sys.exit(2)
