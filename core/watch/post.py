"""Every recipient's courier, kept in step with the rounds."""

import datetime
import sqlite3
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import wait

from stylobate.core.errors import InputError
from stylobate.core.watch import memories, outbox
from stylobate.core.watch.addresses import Address
from stylobate.core.watch.briefing import Briefing
from stylobate.core.watch.courier import Courier
from stylobate.core.watch.health import RecipientHealth
from stylobate.core.watch.notices import link_to
from stylobate.core.workspace.store import Store

_GRACE_SECONDS = 2.0


class Post:
    def __init__(self, workspace: Store, portfolio: str, addresses: Sequence[Address], server: str) -> None:
        listed = [each for address in addresses for each in address.recipients]
        self.recipients = [*{each.key: each for each in reversed(listed)}.values()][::-1]
        spoken = {each.key: each for each in self.recipients}
        if other := next((each for each in listed if each.language is not spoken[each.key].language), None):
            raise InputError(
                f"notice addresses {spoken[other.key].name} and {other.name} are one recipient, in two "
                f"languages. Keep one."
            )
        self._workspace, self._portfolio, self._server = workspace, portfolio, server
        self._couriers: list[Courier] | None = None
        self._queued: list[outbox.Queued] = []

    def begin(self, now: datetime.datetime, since: datetime.datetime) -> None:
        """A new recipient is owed the earthquakes from ``since``."""
        workspace, portfolio = self._workspace, self._portfolio
        if self._couriers is None:
            memories.migrate(workspace, portfolio, now, since)
            self._couriers = [
                Courier(workspace, portfolio, each, self._server, since) for each in self.recipients
            ]
        try:
            if has_any := outbox.has_any(workspace, portfolio):
                outbox.release_digest(workspace, portfolio, link_to(self._server, portfolio), now)
            self._queued = outbox.waiting(workspace, portfolio) if has_any else []
        finally:
            for courier in self._couriers:
                courier.begin(self._queued)

    def offer(self, briefing: Briefing) -> None:
        for courier in self._couriers or ():
            courier.offer(briefing)

    def finish(self, briefing: Briefing, deadline: float | None) -> None:
        """Offer it, and wait until each has done, or until the monotonic ``deadline``."""
        runs = [courier.offer(briefing) for courier in self._couriers or ()]
        seconds = None if deadline is None else max(deadline - time.monotonic(), _GRACE_SECONDS)
        for run in wait(runs, seconds).done:
            run.result()

    def health(
        self, before: Mapping[str, RecipientHealth], now: datetime.datetime
    ) -> dict[str, RecipientHealth]:
        couriers = {each.recipient.key: each for each in self._couriers or ()}
        return {
            key: couriers[key].health(each, now) if key in couriers else each for key, each in before.items()
        }

    @property
    def unsent(self) -> int:
        """Notices that some recipient has refused, beside those that wait in the queue."""
        subjects = {subject for each in self._couriers or () for subject in each.unsent}
        return len(subjects - {str(each.id) for each in self._queued})

    def take_problems(self) -> list[str]:
        couriers = self._couriers or ()
        return [
            *(
                f"Notice address {each.recipient.name} was not reached. It will be tried again."
                for each in couriers
                if each.take_failure()
            ),
            *(each.problem for each in couriers if each.problem),
        ]

    def tidy(self, db: sqlite3.Connection) -> None:
        if self._queued:
            outbox.mark_sent(db, self._portfolio, self.recipients)
