"""The watch, as a command of its own and beside the dashboard."""

import sys
import threading
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from stylobate.core.defaults import (
    WATCH_DAYS,
    WATCH_MAGNITUDE,
    WATCH_SECONDS,
    WATCH_SILENCE_HOURS,
    WATCH_TIMEOUT,
)
from stylobate.core.errors import InputError, cause_of
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.study_flags import CordonFlags, InspectionFlags, StateFlag, Subject

if TYPE_CHECKING:
    import pandas as pd

    from stylobate.core.watch.watcher import Update, Watcher

_WATCH = "The watch"
USUAL_FEEDS = ("emsc", "usgs")
Feeds = Annotated[
    list[str] | None,
    Option(
        "--feed",
        help="emsc, usgs, ingv, noa, geofon, or an FDSN query address; repeatable. Default: emsc, usgs.",
        rich_help_panel=_WATCH,
    ),
]
Notify = Annotated[
    list[str] | None,
    Option(
        envvar="STYLOBATE_NOTIFY",
        help=(
            "An apprise URL, or one after its own language, as el=URL; may be repeated. The variable, with "
            "spaces between, keeps it from other users."
        ),
        rich_help_panel=_WATCH,
    ),
]
Link = Annotated[
    str | None, Option(help="The dashboard's public address, for notices.", rich_help_panel=_WATCH)
]
_COLUMNS = (
    "event_id", "magnitude", "asset_id", "priority", "rank", "probability", "name", "magnitude_type", "time",
    "earthquake", "revision", "hazard", "probability_shift", "model", "assumptions",
)  # fmt: skip


def _rows(updates: Iterable["Update"], watcher: "Watcher") -> "pd.DataFrame":
    """``event_id`` is the agency's, and ``earthquake`` ours, which never changes."""
    import pandas as pd

    tables = [pd.DataFrame(columns=_COLUMNS)]
    for update in updates:
        event, bulletin, portfolio = update.event, update.bulletin, watcher.portfolio
        withdrawn = pd.DataFrame(
            {"asset_id": portfolio.ids, "name": portfolio.names, "priority": "Withdrawn"}
        )
        about = {
            "event_id": bulletin.id,
            "magnitude": bulletin.magnitude,
            "magnitude_type": bulletin.magnitude_type,
        }
        about |= {"time": event.time.isoformat(), "earthquake": event.id, "revision": len(event.revisions)}
        tables.append(
            (update.risk.listed if update.risk else withdrawn).assign(**about).reindex(columns=_COLUMNS)
        )
    return pd.concat(tables[1:] or tables, ignore_index=True)


def _rounds(watcher: "Watcher", form: o.Format | None) -> None:
    """For ever. A problem is said when it starts, and no fault of one round ends the watch."""
    from stylobate.dashboard.cli import output

    said: list[str] = []
    headed = False
    while True:
        started = time.monotonic()
        try:
            for update in watcher.round(watcher.orders.interval):
                output.say([f"{update.event.title}: {update.event.revisions[-1].basis}"])
                if form:
                    output.show_more(_rows([update], watcher), form, _COLUMNS[:6], headed)
                    headed = True
            problems = watcher.problems
        except BrokenPipeError:
            raise
        except Exception as error:
            problems = [f"The round failed: {cause_of(error)}"]
        output.warn(each for each in problems if each not in said)
        said = problems
        sys.stdout.flush()
        time.sleep(max(watcher.orders.interval - (time.monotonic() - started), 0))


def watch(
    subject: Subject,
    state: StateFlag,
    rule: InspectionFlags,
    cordon: CordonFlags,
    feed: Feeds = None,
    notify: Notify = None,
    once: Annotated[bool, Option("--once", help="Ask once and stop; with 1 if anything failed.")] = False,
    test_notice: Annotated[bool, Option("--test-notice", help="Send a test notice, and stop.")] = False,
    link: Link = None,
    min_magnitude: Annotated[float, Option(min=0, max=10)] = WATCH_MAGNITUDE,
    days: Annotated[float, Option(min=0.01, max=30, help="How long an event is followed.")] = WATCH_DAYS,
    interval: Annotated[float, Option(min=0.1, help="Seconds between rounds.")] = WATCH_SECONDS,
    timeout: Annotated[float, Option(min=0.1, help="Seconds to wait for a feed.")] = WATCH_TIMEOUT,
    silence_hours: Annotated[
        float, Option(min=0, help="Tell the officer after so long without data.")
    ] = WATCH_SILENCE_HOURS,
    form: o.Output = o.Format.TABLE,
    language: o.LanguageCode = None,
) -> None:
    """Watch the agencies' feeds, assess each earthquake, and tell the duty officer."""
    from stylobate.core.watch.watcher import Orders, Watcher
    from stylobate.core.workspace.workspace import Workspace
    from stylobate.dashboard.cli import output

    study = subject.study(state, rule, cordon)
    output.warn(study.portfolio.notes)
    timing = o.given(days=days, interval=interval, timeout=timeout, silence_hours=silence_hours)
    orders = Orders(
        feed or USUAL_FEEDS,
        notify or (),
        rule=study.assumptions.inspection,
        cordon=study.assumptions.cordon,
        least_magnitude=min_magnitude,
        **timing,
        **o.given(server=link, language=language),
    )
    watcher = Watcher(Workspace(subject.workspace), study.portfolio, orders)
    if test_notice:
        if not notify:
            raise InputError("a test notice needs --notify, or STYLOBATE_NOTIFY.")
        failed = watcher.send_trial()
        output.warn(watcher.problems)
        count = len(watcher.addresses)
        output.say([f"The test notice reached {count - len(failed)} of {count}."])
        raise Exit(bool(failed))
    output.warn([] if notify else ["No --notify is given, so nobody will be told."])
    with watcher.alone():
        if not once:
            _rounds(watcher, form)
        latest = {update.event.id: update for update in watcher.round()}
    output.warn(
        [
            *(note for each in latest.values() if each.risk for note in each.risk.scenario.notes),
            *watcher.problems,
        ]
    )
    output.show(_rows(latest.values(), watcher), form, _COLUMNS[:6])
    raise Exit(bool(watcher.problems))


def beside_the_dashboard(
    stack: ExitStack,
    folder: Path | None,
    portfolio: str,
    feeds: list[str] | None,
    notify: list[str] | None,
    link: str,
    language: str = "en",
) -> None:
    """It writes to the workspace even where visitors cannot."""
    from stylobate.core.watch.watcher import Orders, Watcher
    from stylobate.core.workspace.workspace import Workspace

    store = Workspace(folder)
    watcher = Watcher(
        store,
        store.portfolio(portfolio),
        Orders(feeds or USUAL_FEEDS, notify or (), link, language=language),
    )
    stack.enter_context(watcher.alone())
    threading.Thread(target=_rounds, args=(watcher, None), daemon=True).start()
