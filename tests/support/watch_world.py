"""Agencies and recipients for the watch, with no network: what they publish, serve and receive."""

import datetime
import json
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from unittest import mock

import httpx
from agency import HEADER
from samples import shakemap

from stylobate.core.risk.scenario import ScenarioRisk
from stylobate.core.watch import addresses
from stylobate.core.watch.assessment import Assessor
from stylobate.core.workspace import earthquakes

START = datetime.datetime(2026, 3, 1, 12, tzinfo=datetime.UTC)
PLACES = {"west": (23.0, 38.0), "east": (23.6, 38.0), "far": (26.5, 38.0)}


@dataclass(frozen=True)
class Map:
    version: int
    magnitude: float
    place: str
    percent_g: float


@dataclass(frozen=True)
class Report:
    id: str
    quake: int
    time: datetime.datetime
    magnitude: float
    type: str
    place: str
    kind: str = "earthquake"
    updated: int = 0
    map: Map | None = None


@cache
def _grid(each):
    bounds = 22.0, 37.0, 25.0, 39.0
    return shakemap(lambda *_: each.percent_g, bounds, of=(each.magnitude, *PLACES[each.place]))


@dataclass
class Service:
    """``form`` is "text", "geojson" or "summary". ``served`` are the reports in its last list."""

    form: str
    now: datetime.datetime = START
    reports: dict = field(default_factory=dict)
    fault: str | None = None
    frozen: tuple | None = None
    maps: list = field(default_factory=list)
    served: dict | None = None
    was_asked: bool = False

    @property
    def name(self):
        return f"{self.form}.test"

    @property
    def feed(self):
        return f"http://{self.name}/" + {"summary": "week.geojson"}.get(
            self.form, f"query?format={self.form}"
        )

    def fail(self, fault):
        self.fault = fault
        self.frozen = (self.frozen or (dict(self.reports), self.now)) if fault == "frozen" else None

    def _feature(self, report, detailed=False):
        about = {
            "mag": report.magnitude,
            "magType": report.type,
            "type": report.kind,
            "updated": report.updated,
        }
        about |= {"time": 1000 * report.time.timestamp(), "place": f"quake {report.quake}"}
        if not detailed:
            about["detail"] = f"http://{self.name}/query?eventid={report.id}"
        elif report.map:
            contents = {"download/grid.xml": {"url": f"/map?number={self.maps.index(report.map)}"}}
            product = {
                "source": "x",
                "code": report.id,
                "updateTime": report.map.version,
                "contents": contents,
            }
            about["products"] = {"shakemap": [product]}
        geometry = {"type": "Point", "coordinates": [*PLACES.get(report.place, (140, 36)), 10]}
        return {"type": "Feature", "id": report.id, "properties": about, "geometry": geometry}

    def _listing(self, reports, now):
        if self.form != "text":
            features = [self._feature(each) for each in reports]
            features += [{"id": "bad", "properties": {}}] * (self.fault == "bad row")
            made = {"generated": 1000 * now.timestamp()} if self.form == "summary" else {}
            return json.dumps({"type": "FeatureCollection", "metadata": made, "features": features})
        rows = [
            f"{r.id}|{r.time:%Y-%m-%dT%H:%M:%S}|{lat}|{lon}|10|||||"
            f"{r.type}|{r.magnitude}||quake {r.quake}|{r.kind}"
            for r in reports
            for lon, lat in [PLACES.get(r.place, (140, 36))]
        ]
        return "\n".join([f"{HEADER}|EventType", *["bad|||||||||||||"] * (self.fault == "bad row"), *rows])

    def answer(self, query):
        reports, now = self.frozen or (self.reports, self.now)
        is_list = not {"eventid", "number", "limit"} & set(query)
        self.was_asked |= is_list
        if self.fault in ("503", "204"):
            return int(self.fault), ""
        if "number" in query:
            return (404, "") if self.fault == "no maps" else (200, _grid(self.maps[int(query["number"])]))
        if "eventid" in query:
            if (report := reports.get(query["eventid"])) is None:
                return 204 if self.form == "text" else 409, ""
            return 200, self._listing([report], now) if self.form == "text" else json.dumps(
                self._feature(report, True)
            )
        elsewhere = Report("elsewhere", -1, now - datetime.timedelta(minutes=30), 2.5, "ml", "Japan")
        if not is_list:
            return 200, self._listing([elsewhere], now)
        self.served = dict(reports)
        rows = [*reports.values()] * (1 + (self.fault == "rows twice"))
        return 200, self._listing([*rows, *[elsewhere] * (self.form == "summary")], now)


@dataclass
class Inbox:
    name: str
    is_down: bool = False
    was_tried: bool = False
    unread: list = field(default_factory=list)

    @property
    def address(self):
        return f"json://{self.name}.test"


class World:
    current = None

    def __init__(self):
        self.services = {form: Service(form) for form in ("text", "geojson", "summary")}
        self.inboxes = {name: Inbox(name) for name in ("officer", "deputy")}
        World.current = self


def _serve(request):
    service = World.current.services[request.url.host.removesuffix(".test")]
    status, text = service.answer(dict(request.url.params))
    return httpx.Response(status, text=text)


def _notify(sender, body, title, **_):
    inbox = World.current.inboxes[sender[0].host.removesuffix(".test")]
    inbox.was_tried = True
    inbox.unread += [] if inbox.is_down else [(title, body)]
    return not inbox.is_down


def _remembered(risk):
    """The same few reports recur in every history, and their physics is not what is under test."""
    known = {}

    def remembered(assessor, reading):
        grid = reading.folder and (assessor.maps / reading.folder / "grid.xml").read_bytes()
        key = tuple(assessor.study.portfolio.ids), replace(reading, folder="").facts, grid
        if key not in known:
            known[key] = risk(assessor, reading)
        return replace(known[key], portfolio=assessor.study.portfolio)

    return remembered


def _once_a_table(order):
    def remembered(risk):
        if "_order" not in vars(risk.table):
            vars(risk.table)["_order"] = order(risk)
        return vars(risk.table)["_order"]

    return property(remembered)


@contextmanager
def without_a_network():
    """Requests and notices go to the latest :class:`World`. For speed, the pages' tables are not stored."""
    with ExitStack() as stack:
        client = partial(httpx.Client, transport=httpx.MockTransport(_serve), trust_env=False)
        stack.enter_context(mock.patch("httpx.Client", client))
        stack.enter_context(mock.patch("apprise.Apprise.notify", _notify))
        stack.enter_context(mock.patch.object(addresses, "_key", cache(addresses._key)))
        stack.enter_context(mock.patch.object(Assessor, "risk", _remembered(Assessor.risk)))
        stack.enter_context(mock.patch.object(ScenarioRisk, "order", _once_a_table(ScenarioRisk.order.fget)))
        stack.enter_context(mock.patch.object(earthquakes, "_order_document", lambda risk: ""))
        yield
