"""The words of each notice, in its recipient's language. Its last line is a link."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import urlencode

from stylobate.core.fragility.limit_states import LIMIT_STATES, SHIFTED_DRUMS
from stylobate.core.language.notes import named
from stylobate.core.language.phrases import (
    ENGLISH,
    SEMICOLON,
    Language,
    Name,
    Some,
    Words,
    arranged,
    clause,
    joined,
    moment,
    phrase,
    plural,
    sentence,
    term,
)
from stylobate.core.language.rounding import percent
from stylobate.core.risk.scenario import PRIORITIES_IN_TEXT
from stylobate.core.structures.found import FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.watch.addresses import LONGEST, Notice, fitted
from stylobate.core.watch.briefing import LISTED, Check, Part
from stylobate.core.watch.owed import Owed
from stylobate.core.workspace.earthquakes import NO_VISIT, Event, Verdict

_NAME_LENGTH = 70
_VISITS_OFF = phrase("The visits that it called for are off.")
_REWORKED = phrase("Its reports are as before: the portfolio, the rule or the models have changed.")


@dataclass(frozen=True)
class Order:
    """What one recipient is to hear of an earthquake. ``before`` is None if it is the first.

    ``levels`` are its own visits, by key, and ``owed`` those of all earthquakes. ``unheard`` has when each
    feed that is failing last had data, and ``danger`` is the line for those who go.
    """

    event: Event
    portfolio: Portfolio
    levels: Mapping[str, int]
    before: Mapping[str, int] | None
    owed: Sequence[Owed] = ()
    unheard: Mapping[str, datetime.datetime] = field(default_factory=dict)
    danger: str = ""

    def name(self, asset: str) -> str:
        title = self.portfolio.title_of(asset)
        if isinstance(title, Words) and isinstance(both := title.form, Name):
            return Words(Name(both.name[:_NAME_LENGTH], both.local[:_NAME_LENGTH], both.code))
        return title[:_NAME_LENGTH]


def link_to(server: str, portfolio: str, event_id: str = "", language: Language = ENGLISH) -> str:
    chosen = {"portfolio": portfolio, **({"quake": event_id} if event_id else {})}
    if language is not ENGLISH:
        chosen["language"] = language.code
    return f"{server.rstrip('/')}/events?{urlencode(chosen)}"


def _of_event(order: Order, title: str, lines: Sequence[str], server: str, language: Language) -> Notice:
    event, danger = order.event, language.say(order.danger)
    link = link_to(server, event.portfolio, event.id, language)
    return Notice(language.say(title), fitted(lines, link, language=language, kept=danger), event.id, danger)


def _of_the_watch(
    portfolio: str, title: str, lines: Sequence[str], server: str, language: Language
) -> Notice:
    link = link_to(server, portfolio, language=language)
    return Notice(f"{portfolio}: {language.say(title)}", fitted(lines, link, language=language))


def _tally(levels: Mapping[str, int]) -> str:
    counts = Counter(levels.values())
    each = (
        arranged("{priority}: {number:,}", priority=PRIORITIES_IN_TEXT[level], number=counts[level])
        for level in sorted(counts)
    )
    return joined(each, ", ")


def _changes(before: Mapping[str, int], now: Mapping[str, int]) -> str:
    moves = [now.get(asset, NO_VISIT) - before.get(asset, NO_VISIT) for asset in {*before, *now}]
    risen, fallen = sum(move < 0 for move in moves), sum(move > 0 for move in moves)
    return phrase(
        "Since the last notice, the priority has risen for {risen:,} and fallen for {fallen:,}.",
        risen=risen,
        fallen=fallen,
    )


def _visit(order: Order, place: int, owed: Owed) -> str:
    (level, chance, of_shift), verdict = owed.call, owed.event.verdict
    priority = PRIORITIES_IN_TEXT[level] if level < NO_VISIT else term("of a monument", "not covered")
    parts = [
        arranged(
            "{place}. {name}: {priority}", place=place, name=order.name(owed.asset_id), priority=priority
        )
    ]
    if chance is not None and verdict:
        state = SHIFTED_DRUMS if of_shift else LIMIT_STATES[verdict.state].in_chance
        parts.append(phrase("({chance} chance of {state})", chance=percent(chance, [chance]), state=state))
    if owed.event.id != order.event.id:
        parts.append(phrase("(earthquake of {time})", time=moment(owed.event.time, with_year=False)))
    if found := order.portfolio.found.get(owed.asset_id):
        parts.append(found.words)
    return joined(parts)


def _visits(order: Order) -> list[str]:
    """The one list, and those that are not on it although this earthquake shook them."""
    lines = [_visit(order, *each) for each in enumerate(order.owed[:LISTED], start=1)]
    if any(each.event.id != order.event.id for each in order.owed):
        tally = _tally({each.key: each.call.level for each in order.owed if each.call.level < NO_VISIT})
        lines.insert(0, phrase("All the visits that are owed, for any earthquake ({tally}):", tally=tally))
    if len(order.owed) > LISTED:
        lines.append(plural("and {count:,} more.", "and {count:,} more.", len(order.owed) - LISTED))
    lines += filter(None, [order.danger])
    portfolio, calls = order.portfolio, order.event.verdict.calls if order.event.verdict else {}
    fallen = [key for key, each in portfolio.found.items() if each.outcome == FALLEN]
    if fallen:
        names = Words(Some(tuple(map(order.name, fallen)), 3, SEMICOLON))
        lines.append(phrase("Found fallen, and so left out: {monuments}.", monuments=names))
    done = {portfolio.ids_by_key.get(key) for key in calls.keys() - order.levels.keys()} - {None, *fallen}
    if done:
        lines.append(
            plural(
                "{count:,} that has been inspected is left out.",
                "{count:,} that have been inspected are left out.",
                len(done),
            )
        )
    return lines


def _answer(order: Order) -> str:
    if order.levels:
        return sentence(_tally(order.levels))
    if order.owed:
        return phrase("It now calls for no visit, but those of another earthquake stand")
    return (
        phrase("No monument needs a visit")
        if order.before is None
        else phrase("No monument now needs a visit")
    )


def _withdrawn(event: Event) -> str:
    return phrase("Withdrawn: {earthquake}", earthquake=event.title)


def _withdrawal(order: Order, server: str, language: Language) -> Notice:
    deleted = phrase("Every agency that reported this earthquake has deleted it, or says that it was none.")
    lines = [deleted, *(_visits(order) if order.owed else [_VISITS_OFF])]
    title = joined([_withdrawn(order.event), phrase("Other visits stand") if order.owed else ""], ". ")
    return _of_event(order, title, lines, server, language)


def earthquake_notice(order: Order, server: str, language: Language = ENGLISH) -> Notice:
    """What matters most comes first, as a notice may be shortened."""
    event, verdict = order.event, order.event.verdict or Verdict()
    if event.withdrawn:
        return _withdrawal(order, server, language)
    if verdict.failure:
        standing = [phrase("These visits stand:"), *_visits(order)] if order.owed else []
        return failure_notice(event, verdict.failure, server, language, standing)
    lines = [
        *(named(note, order.name) for note in verdict.cautions),
        *([_changes(order.before, order.levels)] if order.before else []),
        *([_REWORKED] if order.before and verdict.is_rework else []),
        *_visits(order),
        phrase(
            "This is an estimate, from {basis}. Fragility: {models}.",
            basis=event.revisions[-1].basis,
            models=verdict.models,
        ),
        *(
            phrase(
                "{feed} is failing, and last had data at {time}: its report may be out of date.",
                feed=feed,
                time=moment(time, with_year=False),
            )
            for feed, time in order.unheard.items()
            if feed in event.bulletins
        ),
        *(named(note, order.name) for note in verdict.notes),
    ]
    subject = event.title if order.before is None else phrase("Revised: {earthquake}", earthquake=event.title)
    return _of_event(order, joined([subject, _answer(order)], ". "), lines, server, language)


def failure_notice(
    event: Event, reason: str, server: str, language: Language = ENGLISH, more: Sequence[str] = ()
) -> Notice:
    title = phrase("Not assessed: {earthquake}", earthquake=event.title)
    body = phrase(
        "It could not be assessed: {reason}. State it on the Scenario page, or judge it by other means.",
        reason=clause(reason),
    )
    link = link_to(server, event.portfolio, language=language)
    return Notice(language.say(title), fitted([body, *more], link, language=language), event.id)


def digest_notice(
    portfolio: str, held: Sequence[tuple[Event, Mapping[str, int]]], server: str, language: Language = ENGLISH
) -> Notice:
    def standing(event: Event, levels: Mapping[str, int]) -> str:
        if event.verdict and event.verdict.failure:
            return term("of an earthquake", "not assessed")
        if event.withdrawn:
            return term("of an earthquake", "withdrawn")
        return _tally(levels) or term("of an earthquake", "no visit")

    lines = [joined([event.title, standing(event, levels)], ": ") for event, levels in held[:LISTED]]
    start = phrase("None raises a monument's priority above what you were told. The largest:")
    title = plural(
        "{count:,} more earthquake or revision", "{count:,} more earthquakes or revisions", len(held)
    )
    return _of_the_watch(portfolio, title, [start, *lines], server, language)


def silence_notice(portfolio: str, hours: float, server: str, language: Language = ENGLISH) -> Notice:
    body = phrase(
        "No feed has had data for {hours:.1f} hours. An earthquake would be missed: check the agencies.",
        hours=hours,
    )
    return _of_the_watch(portfolio, phrase("the watch is blind"), [body], server, language)


def recovery_notice(portfolio: str, server: str, language: Language = ENGLISH) -> Notice:
    body = phrase(
        "A feed is answering with data again, and earthquakes from the time between have been asked for."
    )
    return _of_the_watch(portfolio, phrase("the watch sees again"), [body], server, language)


def _fault(check: Check, since: str) -> tuple[str, str]:
    """A title and a body."""
    if check.part == Part.FEED:
        return phrase("{feed} is silent", feed=check.name), phrase(
            "It has had no new data since {time}. Another feed still answers, but a report that only {feed} "
            "makes would be missed.",
            time=since,
            feed=check.name,
        )
    if check.part == Part.ROW:
        return phrase("a report from {feed} could not be read", feed=check.name), phrase(
            "It may be of an earthquake that calls for a visit. Look at the agency's own page."
        )
    if check.part == Part.ROUNDS:
        return phrase("the watch is failing"), phrase(
            "Its last round failed. An earthquake would be missed: check the agencies, and tell your "
            "operator."
        )
    return phrase("notice address {number} cannot be reached", number=check.name), phrase(
        "It has not taken its notices since {time}. Pass them on by other means, and tell your operator.",
        time=since,
    )


def _mended(check: Check) -> tuple[str, str]:
    if check.part == Part.RECIPIENT:
        return phrase("notice address {number} is reached again", number=check.name), phrase(
            "It has had what it was owed."
        )
    caught_up = phrase("Earthquakes from the time between have been asked for.")
    if check.part == Part.FEED:
        return phrase("{feed} has data again", feed=check.name), caught_up
    return phrase("the watch works again"), caught_up


def check_notice(
    portfolio: str, check: Check, now: datetime.datetime, server: str, language: Language = ENGLISH
) -> Notice:
    since = check.since or now
    if check.part == Part.SIGHT and check.works:
        return recovery_notice(portfolio, server, language)
    if check.part == Part.SIGHT:
        return silence_notice(portfolio, (now - since) / datetime.timedelta(hours=1), server, language)
    title, body = _mended(check) if check.works else _fault(check, moment(since, with_year=False))
    cause = (
        [phrase("The cause: {cause}.", cause=clause(check.cause))] if check.cause and not check.works else []
    )
    return _of_the_watch(portfolio, title, [body, *cause], server, language)


def reached_notice(portfolio: str, server: str, language: Language = ENGLISH) -> Notice:
    body = phrase(
        "Earlier notices to this address failed. What they told of has since been called off, or is over."
    )
    return _of_the_watch(portfolio, phrase("you are reached again"), [body], server, language)


def trial_notice(portfolio: str, server: str, language: Language = ENGLISH) -> Notice:
    """As long as the longest real one, so that it meets the same limits."""
    title = language.say(phrase("a test notice from Stylobate"))
    start = language.say(
        phrase(
            "This is only a test. No earthquake has been reported. A real notice ends with a link, as this "
            "does."
        )
    )
    filler = language.say(phrase("This line only makes the test as long as a real notice can be."))
    link = link_to(server, portfolio, language=language)
    lines = [start, *[filler] * ((LONGEST - len(start) - len(link)) // (len(filler) + 1) + 1)]
    return Notice(f"{portfolio}: {title}", "\n".join([*lines, link]))
