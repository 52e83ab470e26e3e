"""The words of each notice. Its last line is a link."""

import datetime
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import urlencode

from stylobate.core.errors import some_of
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.structures.asset import Portfolio
from stylobate.core.watch.addresses import LONGEST, Notice, fitted
from stylobate.core.watch.briefing import Check, Part
from stylobate.core.watch.verdicts import verdict_of
from stylobate.core.workspace.earthquakes import NO_VISIT, Event, Verdict

_LISTED = 10
_NAME_LENGTH = 70
_REWORKED = "Its reports are as before: the portfolio, the rule or the models have changed."


@dataclass(frozen=True)
class Order:
    """What one recipient is to hear of an earthquake. ``before`` is None if it is the first.

    ``elsewhere`` has the visits that other earthquakes still call for, and ``unheard`` when each feed that
    is failing last had data.
    """

    event: Event
    portfolio: Portfolio
    levels: Mapping[str, int]
    before: Mapping[str, int] | None
    elsewhere: Sequence[tuple[Event, Sequence[str]]] = ()
    unheard: Mapping[str, datetime.datetime] = field(default_factory=dict)

    def name(self, asset: str) -> str:
        known = asset in self.portfolio.positions
        return (self.portfolio.asset(asset).name if known else asset)[:_NAME_LENGTH]


def link_to(server: str, portfolio: str, event_id: str = "") -> str:
    chosen = {"portfolio": portfolio, **({"quake": event_id} if event_id else {})}
    return f"{server.rstrip('/')}/events?{urlencode(chosen)}"


def visits(risk: ScenarioRisk) -> dict[str, str]:
    """The priority of each asset that needs a visit."""
    return verdict_of(risk).priorities


def _moment(time: datetime.datetime) -> str:
    return f"{time:%d %b %H:%M} UTC"


def _tally(levels: Mapping[str, int]) -> str:
    counts = Counter(levels.values())
    return ", ".join(f"{PRIORITIES[level].lower()}: {counts[level]:,}" for level in sorted(counts))


def _changes(before: Mapping[str, int], now: Mapping[str, int]) -> str:
    moves = [now.get(asset, NO_VISIT) - before.get(asset, NO_VISIT) for asset in {*before, *now}]
    risen, fallen = sum(move < 0 for move in moves), sum(move > 0 for move in moves)
    return f"Since the last notice, the priority has risen for {risen:,} and fallen for {fallen:,}."


def _still_standing(order: Order) -> list[str]:
    if not order.elsewhere:
        return []
    assets = dict.fromkeys(asset for _, own in order.elsewhere for asset in own)
    causes = some_of((event.title for event, _ in order.elsewhere), 1)
    return [f"Visits still stand, because of {causes}: {some_of(map(order.name, assets), 3)}."]


def _monuments(order: Order, verdict: Verdict) -> list[str]:
    lines = []
    for place, asset in enumerate(list(order.levels)[:_LISTED], start=1):
        level, chance, of_shift = verdict.calls[asset]
        reason = "shifted drums" if of_shift else LIMIT_STATES[verdict.state].title.lower()
        why = "" if chance is None else f" ({min(chance, 0.99):.0%} chance of {reason})"
        lines.append(f"{place}. {order.name(asset)}: {PRIORITIES[level].lower()}{why}")
    if len(order.levels) > _LISTED:
        lines.append(f"and {len(order.levels) - _LISTED:,} more.")
    if done := len(verdict.calls) - len(order.levels):
        lines.append(f"{done:,} that have been inspected are left out.")
    return lines


def _answer(order: Order) -> str:
    if order.levels:
        return _tally(order.levels).capitalize()
    if order.elsewhere:
        return "It now calls for no visit, but those of another earthquake stand"
    return "No monument needs a visit" if order.before is None else "No monument now needs a visit"


def _withdrawal(order: Order, server: str) -> Notice:
    event = order.event
    deleted = "Every agency that reported this earthquake has deleted it, or says that it was none."
    lines = [deleted, *(_still_standing(order) or ["The visits that it called for are off."])]
    title = f"Withdrawn: {event.title}{'. Other visits stand' if order.elsewhere else ''}"
    return Notice(title, "\n".join([*lines, link_to(server, event.portfolio, event.id)]), event.id)


def earthquake_notice(order: Order, server: str) -> Notice:
    """What matters most comes first, as a notice may be shortened."""
    event, verdict = order.event, order.event.verdict or Verdict()
    if event.withdrawn:
        return _withdrawal(order, server)
    if verdict.failure:
        failure = failure_notice(event, textwrap.shorten(verdict.failure, 300), server)
        cause, link = failure.body.split("\n")
        standing = ["These visits stand:", *_monuments(order, verdict)] if order.levels else []
        return Notice(failure.title, fitted([cause, *standing], link), event.id)
    lines = [
        *_still_standing(order),
        *verdict.cautions,
        *([_changes(order.before, order.levels)] if order.before else []),
        *([_REWORKED] if order.before and verdict.is_rework else []),
        *_monuments(order, verdict),
        f"This is an estimate, from {event.revisions[-1].basis}. Fragility: {verdict.models}.",
        *(
            f"{feed} is failing, and last had data at {_moment(time)}: its report may be out of date."
            for feed, time in order.unheard.items()
            if feed in event.bulletins
        ),
        *verdict.notes,
    ]
    title = f"{'' if order.before is None else 'Revised: '}{event.title}. {_answer(order)}"
    priorities = {asset: PRIORITIES[level] for asset, level in order.levels.items()}
    return Notice(title, fitted(lines, link_to(server, event.portfolio, event.id)), event.id, priorities)


def order_notice(event: Event, risk: ScenarioRisk, server: str) -> Notice:
    """``event`` still has the priorities of the last notice."""
    verdict = verdict_of(risk)
    before = {asset: PRIORITIES.index(priority) for asset, priority in event.told.items()}
    event = event.replace(verdict=verdict, withdrawn=False)
    return earthquake_notice(Order(event, risk.portfolio, verdict.levels, before or None), server)


def withdrawal_notice(event: Event, server: str) -> Notice:
    body = "Every agency that reported this earthquake has deleted it. The visits that it called for are off."
    return Notice(
        f"Withdrawn: {event.title}", f"{body}\n{link_to(server, event.portfolio, event.id)}", event.id
    )


def failure_notice(event: Event, reason: str, server: str) -> Notice:
    body = (
        f"It could not be assessed: {reason.rstrip('.')}. State it on the Scenario page, or judge it by "
        "other means."
    )
    return Notice(f"Not assessed: {event.title}", f"{body}\n{link_to(server, event.portfolio)}", event.id)


def digest_notice(portfolio: str, held: Sequence[tuple[Event, Mapping[str, int]]], server: str) -> Notice:
    def standing(event: Event, levels: Mapping[str, int]) -> str:
        if event.verdict and event.verdict.failure:
            return "not assessed"
        return "withdrawn" if event.withdrawn else _tally(levels) or "no visit"

    lines = [f"{event.title}: {standing(event, levels)}" for event, levels in held[:_LISTED]]
    start = "None raises a monument's priority above what you were told. The largest:"
    title = f"{portfolio}: {len(held):,} more earthquakes or revisions"
    return Notice(title, fitted([start, *lines], link_to(server, portfolio)))


def _of_the_watch(portfolio: str, title: str, body: str, server: str) -> Notice:
    return Notice(f"{portfolio}: {title}", fitted([body], link_to(server, portfolio)))


def silence_notice(portfolio: str, hours: float, server: str) -> Notice:
    body = f"No feed has had data for {hours:.1f} hours. An earthquake would be missed: check the agencies."
    return _of_the_watch(portfolio, "the watch is blind", body, server)


def recovery_notice(portfolio: str, server: str) -> Notice:
    body = "A feed is answering with data again, and earthquakes from the time between have been asked for."
    return _of_the_watch(portfolio, "the watch sees again", body, server)


_FAULTS = {
    Part.FEED: (
        "{name} is silent",
        "It has had no new data since {since}{cause}. Another feed still answers, but a report that only "
        "{name} makes would be missed.",
    ),
    Part.ROW: (
        "a report from {name} could not be read",
        "It may be of an earthquake that calls for a visit{cause}. Look at the agency's own page.",
    ),
    Part.ROUNDS: (
        "the watch is failing",
        "Its last round failed{cause}. An earthquake would be missed: check the agencies, and tell your "
        "operator.",
    ),
    Part.RECIPIENT: (
        "notice address {name} cannot be reached",
        "It has not taken its notices since {since}. Pass them on by other means, and tell your operator.",
    ),
}
_MENDED = {
    Part.FEED: ("{name} has data again", "Earthquakes from the time between have been asked for."),
    Part.ROUNDS: ("the watch works again", "Earthquakes from the time between have been asked for."),
    Part.RECIPIENT: ("notice address {name} is reached again", "It has had what it was owed."),
}


def check_notice(portfolio: str, check: Check, now: datetime.datetime, server: str) -> Notice:
    since = check.since or now
    if check.part == Part.SIGHT:
        hours = (now - since) / datetime.timedelta(hours=1)
        return recovery_notice(portfolio, server) if check.works else silence_notice(portfolio, hours, server)
    cause = f" ({textwrap.shorten(check.cause, 300).rstrip('.')})" if check.cause else ""
    texts = (_MENDED if check.works else _FAULTS)[check.part]
    title, body = (each.format(name=check.name, since=_moment(since), cause=cause) for each in texts)
    return _of_the_watch(portfolio, title, body, server)


def reached_notice(portfolio: str, server: str) -> Notice:
    body = "Earlier notices to this address failed. What they told of has since been called off, or is over."
    return _of_the_watch(portfolio, "you are reached again", body, server)


def trial_notice(portfolio: str, server: str) -> Notice:
    """As long as the longest real one, so that it meets the same limits."""
    start = (
        "This is only a test. No earthquake has been reported. A real notice ends with a link, as this does."
    )
    filler = "This line only makes the test as long as a real notice can be."
    link = link_to(server, portfolio)
    lines = [start, *[filler] * ((LONGEST - len(start) - len(link)) // (len(filler) + 1) + 1)]
    return Notice(f"{portfolio}: a test notice from Stylobate", "\n".join([*lines, link]))
