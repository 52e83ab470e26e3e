"""Takes its notices to one recipient, on a thread of its own, so that nobody waits for another."""

import datetime
import threading
from collections.abc import Iterator
from concurrent.futures import Future

from stylobate.core.errors import InputError, cause_of
from stylobate.core.watch import memories, notices
from stylobate.core.watch.addresses import Recipient, Sent
from stylobate.core.watch.background import in_background
from stylobate.core.watch.briefing import ROUNDS_BEFORE_UNREACHED, Briefing, Part
from stylobate.core.watch.health import RecipientHealth
from stylobate.core.watch.news import FREELY_SENT, Memory, News, Told, news_for
from stylobate.core.workspace.store import Store

_TRIES = 3
"""Failures of new notices, and as many of earlier ones, after which a round leaves the recipient alone."""


class Courier:
    """What was told is kept in memory first, so that a workspace that cannot be written repeats nothing."""

    def __init__(
        self, workspace: Store, portfolio: str, recipient: Recipient, server: str, since: datetime.datetime
    ) -> None:
        self.recipient = recipient
        self.problem = ""
        self._workspace, self._portfolio, self._server = workspace, portfolio, server
        account, self._told = memories.load(workspace, portfolio, recipient)
        self._account = account or memories.Account(since=since)
        self._saved_account: memories.Account | None = None
        self._unsaved: dict[str, Told | None] = {**self._told}
        self._briefing: Briefing | None = None
        self._busy, self._handing_over = threading.Lock(), threading.Lock()
        self._next_run: Future[None] | None = None
        self._has_sent = self._has_failed = False
        self.begin()

    def begin(self) -> None:
        """A new round, in which what failed is tried again."""
        self._failed: set[str] = set()
        self._tries = {False: _TRIES, True: _TRIES}

    def offer(self, briefing: Briefing) -> Future[None]:
        """Done once the recipient has all of it that it will take."""
        with self._handing_over:
            self._briefing = briefing
            self._next_run = self._next_run or in_background(self._deliver)
            return self._next_run

    def _owed(self, briefing: Briefing) -> Iterator[News]:
        memory = Memory(self.recipient.key, self._account.since, self._told, self._account.sent)
        yield from news_for(briefing, memory, self._server, self.recipient.language)
        own = briefing.checks.get(f"{Part.RECIPIENT} {self.recipient.key}")
        if own and not own.works and not (self._has_sent or self._failed):
            notice = notices.reached_notice(self._portfolio, self._server, self.recipient.language)
            yield News(Part.RECIPIENT, notice, {})

    def _next(self, briefing: Briefing) -> News | None:
        """What has failed least often, so that a notice which is always refused blocks no other."""
        refused, again = self._account.refused, []
        for news in self._owed(briefing):
            if news.subject not in self._failed and self._tries[news.subject in refused] > 0:
                if news.subject not in refused:
                    return news
                again.append(news)
        return min(again, key=lambda each: refused[each.subject], default=None)

    def _record(self, news: News, sent: Sent, now: datetime.datetime) -> None:
        refused = dict(self._account.refused)
        if not sent:
            self._failed.add(news.subject)
            self._has_failed = True
            self._tries[news.subject in refused] -= _TRIES if sent is Sent.HUNG else 1
            refused[news.subject] = refused.get(news.subject, 0) + 1
            self._account = self._account.replace(refused=refused)
            return
        self._has_sent = True
        refused.pop(news.subject, None)
        times = (*self._account.sent, now) if news.notice.earthquake else self._account.sent
        self._account = self._account.replace(refused=refused, sent=times[-FREELY_SENT:])
        self._unsaved |= news.told
        self._told = {key: each for key, each in {**self._told, **news.told}.items() if each}

    def _save(self) -> None:
        if self._account == self._saved_account and not self._unsaved:
            return
        try:
            with self._workspace.writing() as db:
                memories.save(db, self._portfolio, self.recipient.key, self._account, self._unsaved)
        except (OSError, InputError) as error:
            self.problem = f"What address {self.recipient.name} was told is not stored: {cause_of(error)}"
            return
        self._unsaved, self._saved_account, self.problem = {}, self._account, ""

    def _deliver(self) -> None:
        with self._busy:
            with self._handing_over:
                self._next_run = None
            while (briefing := self._briefing) and (news := self._next(briefing)):
                try:
                    sent = self.recipient.send(news.notice)
                except Exception:  # Whatever a service's code may raise is this recipient's fault alone.
                    sent = Sent.REFUSED
                self._record(news, sent, briefing.known.now)
                self._save()
            if briefing and briefing.known.settled:
                self._tidy(briefing)
            self._save()

    def _tidy(self, briefing: Briefing) -> None:
        if refused := self._account.refused:
            owed = {each.subject for each in self._owed(briefing)} | self._failed
            self._account = self._account.replace(refused={k: n for k, n in refused.items() if k in owed})

    @property
    def unsent(self) -> list[str]:
        """The subjects that it has refused, and is still owed."""
        return list(self._account.refused)

    def health(self, before: RecipientHealth, now: datetime.datetime) -> RecipientHealth:
        """By what has been tried since :meth:`take_failure`."""
        if self._has_failed:
            since = before.failing_since or now
            return before.replace(failing_since=since, failed_rounds=before.failed_rounds + 1)
        is_idle = before.failed_rounds < ROUNDS_BEFORE_UNREACHED and not self._busy.locked()
        return RecipientHealth(name=before.name) if self._has_sent or is_idle else before

    def take_failure(self) -> bool:
        """Whether any notice has failed since it was last asked."""
        has_failed = self._has_failed
        self._has_failed = self._has_sent = False
        return has_failed
