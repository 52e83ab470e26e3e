"""What a mock agency publishes: rows as they are written, summaries and maps."""

import datetime
import json

from agency import HEADER, NOW
from samples import shakemap

TEN_MINUTES_AGO = f"{NOW - datetime.timedelta(minutes=10):%Y-%m-%dT%H:%M:%S}"
AT_APHAIA = {"lon": 23.55, "lat": 37.78}
OFF = ("No monument", "Withdrawn", "no visit")


def row(id="a1", lat=37.78, lon=23.55, depth=12, magnitude=6.4, kind="earthquake"):
    return f"{id}|{TEN_MINUTES_AGO}|{lat}|{lon}|{depth}|XX||XX|{id}|Mw|{magnitude}|XX|Attica|{kind}"


def lists(service, *rows):
    service.files["/fdsnws/event/1/query"] = "\n".join([f"{HEADER}|EventType", *rows, ""])


def summary(service, *events, generated=NOW):
    about = {"metadata": {"generated": 1000 * generated.timestamp()}, "type": "FeatureCollection"}
    features = [service.feature(each, False) for each in events]
    service.files["/week.geojson"] = json.dumps({**about, "features": features})
    service.feed = f"{service.base}/week.geojson"


def map_of(service, updated, magnitude, percent_g, lon=23.55, lat=37.78, **files):
    grid = shakemap(lambda *_: percent_g, of=(magnitude, lon, lat))
    return service.shakemap(updated, grid_xml=grid, **files)


def called_off(titles):
    return [title for title in titles if any(word in title for word in OFF)]
