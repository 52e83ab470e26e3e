"""The text form of the FDSN event service."""

import re

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reply import Reply, bulletin_of

_FIELDS = {
    "eventid": "id",
    "time": "time",
    "latitude": "lat",
    "longitude": "lon",
    "depth/km": "depth",
    "magtype": "magnitude_type",
    "magnitude": "magnitude",
    "eventlocationname": "place",
    "eventtype": "kind",
}


def is_fdsn_text(text: str) -> bool:
    return bool(re.match(r"(?i)\s*#?\s*EventID\s*\|", text))


def fdsn_reply(text: str, origin: str) -> Reply:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    header = [cell.strip(" #\t").lower() for cell in lines[0][1].split("|")]
    reply = Reply()
    if missing := [name for name in list(_FIELDS)[:7] if name not in header]:
        raise InputError(
            f"{origin}, line {lines[0][0]}: its header lacks {', '.join(missing)}. Is it cut short?"
        )
    for number, line in lines[1:]:
        if line.lstrip().startswith("#"):
            continue
        cells = [cell.strip() for cell in line.split("|")]
        stated = {
            _FIELDS[name]: cell for name, cell in zip(header, cells, strict=False) if name in _FIELDS and cell
        }
        try:
            if len(cells) < len(header) - (header[-1] == "eventtype"):
                raise InputError(f"it has {len(cells)} of {len(header)} columns. Is it cut short?")
            if re.fullmatch(r"[\d.]+", stated.get("time", "")):
                raise InputError(f"time is {stated['time']}, but should be as 2026-03-01T10:00:00")
            reply.bulletins.append(bulletin_of(**{"id": "", **stated}))
        except (InputError, OverflowError) as error:
            reply.skip(f"{origin}, line {number}", error, *map(stated.get, ("id", "magnitude", "lon", "lat")))
    return reply
