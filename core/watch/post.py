"""Every recipient's courier, kept in step with the rounds."""

import datetime
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import wait

from stylobate.core.errors import InputError
from stylobate.core.watch.addresses import Address
from stylobate.core.watch.briefing import Briefing
from stylobate.core.watch.courier import Courier
from stylobate.core.watch.health import RecipientHealth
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
        self._couriers: list[Courier] = []

    def begin(self, since: datetime.datetime) -> None:
        """A new recipient is owed the earthquakes from ``since``."""
        self._couriers = self._couriers or [
            Courier(self._workspace, self._portfolio, each, self._server, since) for each in self.recipients
        ]
        for courier in self._couriers:
            courier.begin()

    def offer(self, briefing: Briefing) -> None:
        for courier in self._couriers:
            courier.offer(briefing)

    def finish(self, briefing: Briefing, deadline: float | None) -> None:
        """Offer it, and wait until each has done, or until the monotonic ``deadline``."""
        runs = [courier.offer(briefing) for courier in self._couriers]
        seconds = None if deadline is None else max(deadline - time.monotonic(), _GRACE_SECONDS)
        for run in wait(runs, seconds).done:
            run.result()

    def health(
        self, before: Mapping[str, RecipientHealth], now: datetime.datetime
    ) -> dict[str, RecipientHealth]:
        couriers = {each.recipient.key: each for each in self._couriers}
        return {
            key: couriers[key].health(each, now) if key in couriers else each for key, each in before.items()
        }

    @property
    def unsent(self) -> int:
        """Notices that some recipient has refused."""
        return len({subject for each in self._couriers for subject in each.unsent})

    def take_problems(self) -> list[str]:
        return [
            *(
                f"Notice address {each.recipient.name} was not reached. It will be tried again."
                for each in self._couriers
                if each.take_failure()
            ),
            *(each.problem for each in self._couriers if each.problem),
        ]
