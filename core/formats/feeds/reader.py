"""A feed's reply or a rupture, whichever form it has."""

import re
from collections.abc import Sequence
from pathlib import Path

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.documents import read_json, read_xml
from stylobate.core.formats.feeds.fdsn_text import fdsn_reply, is_fdsn_text
from stylobate.core.formats.feeds.json_feeds import json_reply
from stylobate.core.formats.feeds.quakeml import quakeml_reply
from stylobate.core.formats.feeds.reply import Reply
from stylobate.core.formats.files import Location
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import recognise, refusal
from stylobate.core.formats.text import read_text
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.language.phrases import phrase


def read_bulletins(location: Location) -> list[Bulletin]:
    """The events in FDSN text, QuakeML, an agency's JSON or ShakeMap's ``rupture.json``, in their order."""
    return read_reply(location).whole()


def read_reply(location: Location) -> Reply:
    """As :func:`read_bulletins`, but a row that cannot be read is skipped, and named."""
    path = Path(location)
    kind = recognise(path)
    if kind == Kind.QUAKEML:
        return quakeml_reply(read_xml(path), path.name)
    if kind in (Kind.FEED, Kind.GEOJSON, Kind.JSON, Kind.TABLE, Kind.PROSE):
        text = read_text(path, limits.TABLE_BYTES)
        if is_fdsn_text(text):
            return fdsn_reply(text, path.name)
        if text.lstrip().startswith(("{", "[")):
            return json_reply(read_json(path), path.name)
        if error := re.match(r"\s*(Error \d{3}\b.*)", text):
            said = {"file": path.name, "error": error[1][:200]}
            raise InputError(
                phrase("{file}: this is a service's error message, and holds no event ({error}).", **said)
            )
    raise refusal(path, kind, phrase("FDSN event text, QuakeML, an agency's JSON, or rupture.json"))


def chosen_bulletin(bulletins: Sequence[Bulletin], origin: str, event_id: str | None = None) -> Bulletin:
    """The one of that id, or the only one."""
    options = [each for each in bulletins if event_id is None or event_id in each.names]
    if len(set(map(Bulletin.model_dump_json, options))) == 1:
        return options[0]
    if not bulletins:
        raise InputError(phrase("{file}: there is no earthquake in it.", file=origin))
    listed = some_of(
        f"{each.id} ({each.title})" for each in sorted(bulletins, key=lambda b: -(b.magnitude or 0))
    )
    raise InputError(f"{origin}: name one of its {len(bulletins)} earthquakes with --event: {listed}.")


def read_earthquake(location: Location, event_id: str | None = None) -> Bulletin:
    """The one of that id, whatever is wrong with the file's others; or the only one."""
    reply = read_reply(location)
    is_there = any(event_id in each.names for each in reply.bulletins)
    return chosen_bulletin(reply.bulletins if is_there else reply.whole(), Path(location).name, event_id)
