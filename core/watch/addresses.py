"""Where notices go. An address may hold a secret, so it is never stored or shown."""

import copy
import hashlib
import logging
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache
from itertools import accumulate
from typing import Any

from stylobate.core.errors import InputError
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import ENGLISH, Language, phrase

LONGEST = 2400
"""Characters of a notice's body."""

_SHORT = 650
"""With its title, such a body keeps within 1,024 characters."""

_SHORTENED = phrase("There is more at the link.")
_MAIL = "E-Mail"
_HUNG_SECONDS = 3.0


@dataclass(frozen=True)
class Notice:
    """Plain text. ``danger`` is a line of its body that outlasts a shortening."""

    title: str
    body: str
    earthquake: str = ""
    danger: str = ""


def fitted(
    lines: Sequence[str], link: str, most: int = LONGEST, language: Language = ENGLISH, kept: str = ""
) -> str:
    """The first lines that fit, then any that is to be ``kept``, and always the link."""
    lines, shortened = language.all(list(lines)), language.say(_SHORTENED)
    if len(whole := "\n".join([*lines, link])) <= most:
        return whole
    room = most - len(shortened) - len(link) - 1
    last = [kept] if kept in lines and len(kept) < room else []
    others = [line for line in lines if line not in last]
    count = sum(end <= room for end in accumulate(len(line) + 1 for line in (*last, *others))) - len(last)
    return "\n".join([*others[:count], *last, shortened, link])


class Sent(Enum):
    WHOLE, SHORTENED, REFUSED, HUNG = range(4)

    def __bool__(self) -> bool:
        return self in (Sent.WHOLE, Sent.SHORTENED)


@lru_cache(maxsize=256)
def _key(text: str) -> str:
    return hashlib.pbkdf2_hmac("sha256", text.encode(), b"notices", 50_000).hex()[:16]


@dataclass(frozen=True, eq=False)
class Recipient:
    """One mailbox, channel or number of an address. ``address`` is that address's key."""

    name: str
    key: str
    address: str
    sender: Any = field(repr=False)
    language: Language = ENGLISH

    def send(self, notice: Notice) -> Sent:
        """As text, which apprise escapes for a service that reads HTML or Markdown."""
        *lines, link = notice.body.split("\n")
        # A refusal does not say why, so the whole is tried once more before anything shorter.
        again = [
            notice.body,
            *(fitted(lines, link, most, self.language, notice.danger) for most in (_SHORT, 0)),
        ]
        for body in (notice.body, *(again if len(notice.body) > _SHORT else ())):
            started = time.monotonic()
            if self.sender.notify(body, notice.title, body_format="text"):
                return Sent.WHOLE if body == notice.body else Sent.SHORTENED
            if time.monotonic() - started > _HUNG_SECONDS:
                return Sent.HUNG
        return Sent.REFUSED


def _one_each(service: Any) -> Iterator[Any]:
    """apprise fails as a whole if one target does, and passes over a copy of a mail that is refused."""
    targets = getattr(service, "targets", None)
    if is_mail := service.service_name == _MAIL:
        targets = [*service.targets, *((False, each) for each in sorted({*service.cc, *service.bcc}))]
    if not isinstance(targets, list) or len(targets) < 2:
        yield service
        return
    for target in targets:
        single = copy.copy(service)
        single.targets = [target]
        if is_mail:
            single.cc, single.bcc = set(), set()
        yield single


class Address:
    """An apprise URL, perhaps after a language's code and "=", which goes before ``language``.

    Only its ``number`` is ever shown, and only its ``key`` stored.
    """

    def __init__(self, url: str, number: int, language: str = "en") -> None:
        import apprise

        if stated := re.fullmatch(r"([A-Za-z]{2})=(.+)", url, re.DOTALL):
            language, url = stated[1].lower(), stated[2]
        self.language = language_of(language)
        logging.getLogger("apprise").disabled = True  # Its messages quote addresses.
        asset = apprise.AppriseAsset(app_id="Stylobate", app_desc="Stylobate", async_mode=False)
        whole = apprise.Apprise(asset=asset)
        if not whole.add(url):
            raise InputError(
                f"notice address {number} is not one that apprise knows, such as mailto://, slack:// or "
                f"json://."
            )
        self.number, self.key = number, _key(url)
        self.recipients: list[Recipient] = []
        services = [single for service in whole for single in _one_each(service)]
        for place, service in enumerate(services, start=1):
            if "overflow=" not in url:
                service.overflow_mode = apprise.OverflowMode.SPLIT
            name, key = str(number), self.key
            if len(services) > 1:
                name, key = (
                    phrase("{number} (its recipient {place})", number=number, place=place),
                    _key(f"{url} {place}"),
                )
            if service.service_name == _MAIL and service.targets:
                # So that mending one mailbox repeats nothing to the rest.
                key = _key(f"{service.smtp_host} {service.port} {service.user} {service.targets[0][1]}")
            sender = apprise.Apprise(service, asset=asset)
            self.recipients.append(Recipient(name, key, self.key, sender, self.language))

    def send(self, notice: Notice) -> bool:
        """Whether every recipient took it. Each is tried."""
        outcomes = [each.send(notice) for each in self.recipients]
        return all(outcomes)
