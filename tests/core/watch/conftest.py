import datetime

import pytest
from agency import NOW, agency

from stylobate.core.watch.watcher import Orders, Watcher
from stylobate.core.workspace.earthquakes import recent_events


@pytest.fixture
def emsc():
    with agency() as started:
        yield started


@pytest.fixture
def usgs():
    with agency(geojson=True) as started:
        yield started


@pytest.fixture
def officer():
    with agency() as started:
        yield started


@pytest.fixture
def watch(workspace, attica, officer):
    """Runs one round with a new watcher, as after a restart, some minutes later than the last."""

    class Watch:
        now = NOW

        def __call__(self, *agencies, minutes=1, **orders):
            self.now += datetime.timedelta(minutes=minutes)
            orders = Orders(
                [each.feed for each in agencies], **{"notify": [officer.hook], "timeout": 1, **orders}
            )
            watcher = Watcher(workspace, attica, orders, lambda: self.now)
            updates = list(watcher.round())
            self.problems = " ".join(watcher.problems)
            return updates

        @property
        def titles(self):
            return [notice["title"] for notice in officer.notices]

        @property
        def events(self):
            return recent_events(workspace, "attica")

    return Watch()


@pytest.fixture
def lasting(workspace, attica, officer):
    """One watcher for many rounds, whose clock the test sets."""

    def start(*agencies, portfolio=attica, **orders):
        clock = [NOW]
        orders = Orders([each.feed for each in agencies], **{"notify": [officer.hook], **orders})
        watcher = Watcher(workspace, portfolio, orders, lambda: clock[0])

        def run(minutes=1):
            clock[0] += datetime.timedelta(minutes=minutes)
            return list(watcher.round())

        run.watcher = watcher
        return run

    return start
