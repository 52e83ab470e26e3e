"""The words of each notice. Its last line is a link."""

from collections import Counter
from collections.abc import Mapping
from urllib.parse import urlencode

from stylobate.core.campaigns.plan import models_in
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.watch.outbox import Notice
from stylobate.core.workspace.earthquakes import Event

_LISTED = 10


def link_to(server: str, portfolio: str, event_id: str = "") -> str:
    chosen = {"portfolio": portfolio, **({"quake": event_id} if event_id else {})}
    return f"{server.rstrip('/')}/events?{urlencode(chosen)}"


def visits(risk: ScenarioRisk) -> dict[str, str]:
    """The priority of each asset that needs a visit."""
    needed = risk.order[risk.order["priority"].isin(PRIORITIES[:3])]
    return dict(zip(needed["asset_id"], needed["priority"], strict=True))


def _changes(before: Mapping[str, str], now: Mapping[str, str]) -> str:
    moves = Counter(
        PRIORITIES.index(now.get(asset, PRIORITIES[3])) < PRIORITIES.index(before.get(asset, PRIORITIES[3]))
        for asset in {*before, *now}
        if before.get(asset) != now.get(asset)
    )
    return (
        f"Since the last notice, the priority has risen for {moves[True]:,} and fallen for {moves[False]:,}."
    )


def order_notice(event: Event, risk: ScenarioRisk, server: str) -> Notice:
    """``event`` still has the priorities of the last notice."""
    needed, state = visits(risk), LIMIT_STATES[risk.rule.state].title.lower()
    counts = Counter(needed.values())
    tally = ", ".join(f"{each.lower()}: {counts[each]:,}" for each in PRIORITIES[:3] if counts[each])
    lines = [_changes(event.told, needed)] if event.told else []
    for row in risk.order.head(min(len(needed), _LISTED)).itertuples():
        reason = "shifted drums" if getattr(row, "probability_shift", 0) > row.probability else state
        chance = min(max(row.probability, getattr(row, "probability_shift", 0)), 0.99)
        lines.append(f"{row.rank}. {row.name}: {row.priority.lower()} ({chance:.0%} chance of {reason})")
    if len(needed) > _LISTED:
        lines.append(f"and {len(needed) - _LISTED:,} more.")
    lines += [
        f"This is an estimate, from {event.revisions[-1].basis}. Fragility: {models_in(risk.table)}.",
        *risk.scenario.notes[:3],
    ]
    answer = tally.capitalize() or "No monument now needs a visit"
    title = f"{'Revised: ' if event.told else ''}{event.title}. {answer}"
    return Notice(title, "\n".join([*lines, link_to(server, event.portfolio, event.id)]), event.id, needed)


def withdrawal_notice(event: Event, server: str) -> Notice:
    body = "Every agency that reported this earthquake has deleted it. The visits that it called for are off."
    return Notice(
        f"Withdrawn: {event.title}", f"{body}\n{link_to(server, event.portfolio, event.id)}", event.id
    )


def failure_notice(event: Event, reason: str, server: str) -> Notice:
    body = f"It could not be assessed: {reason} State it on the Scenario page, or judge it by other means."
    return Notice(f"Not assessed: {event.title}", f"{body}\n{link_to(server, event.portfolio)}", event.id)


def silence_notice(portfolio: str, hours: float, server: str) -> Notice:
    body = f"No feed has had data for {hours:.1f} hours. An earthquake would be missed: check the agencies."
    return Notice(f"{portfolio}: the watch is blind", f"{body}\n{link_to(server, portfolio)}")


def recovery_notice(portfolio: str, server: str) -> Notice:
    body = "A feed is answering with data again, and earthquakes from the time between are being assessed."
    return Notice(f"{portfolio}: the watch sees again", f"{body}\n{link_to(server, portfolio)}")


def trial_notice(portfolio: str, server: str) -> Notice:
    body = (
        "This is only a test. No earthquake has been reported. A real notice ends with a link like this one:"
    )
    return Notice(f"{portfolio}: a test notice from Stylobate", f"{body}\n{link_to(server, portfolio)}")
