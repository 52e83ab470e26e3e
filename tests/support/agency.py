"""An agency's event service and a webhook, on loopback, that keep to the real services' rules."""

import datetime
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

HEADER = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType|Magnitude|"
    "MagAuthor|EventLocationName"
)
NOW = datetime.datetime.now(datetime.UTC).replace(microsecond=0)


def quake(id="a1", magnitude=6.4, lon=23.6, lat=37.85, minutes_ago=5.0, **more):
    time = NOW - datetime.timedelta(minutes=minutes_ago)
    usual = {
        "type": "Mw",
        "place": "Saronic Gulf",
        "updated": 1,
        "ids": [id],
        "deleted": False,
        "products": {},
    }
    return {"id": id, "magnitude": magnitude, "lon": lon, "lat": lat, "time": time, **usual, **more}


FAR_AND_SMALL = quake("far", 2.1, 140, 36, 30)


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def _reply(self, status, content=b"", headers=(), missing=0):
        self.send_response(status)
        for name, value in (*headers, ("Content-Length", len(content) + missing)):
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self):
        agency, url = self.server.agency, urlsplit(self.path)
        agency.asked.append(self.path)
        if agency.fault == "hang":
            return agency.closing.wait(30)
        if isinstance(agency.fault, tuple):
            return self._reply(agency.fault[0], b"", agency.fault[1:])
        if url.path in agency.files:
            agency.closing.wait(agency.delays.get(url.path, 0))
            return self._reply(200, agency.files[url.path].encode())
        status, content = (
            agency.answer(dict(parse_qsl(url.query))) if url.path.endswith("/query") else (404, "")
        )
        content = content.encode()
        cut = 30 if agency.fault in ("cut", "cut unnoticed") else 0
        return self._reply(status, content[: len(content) - cut], missing=cut if agency.fault == "cut" else 0)

    def do_POST(self):
        agency, content = self.server.agency, self.rfile.read(int(self.headers["Content-Length"]))
        if agency.fault == "hang":
            agency.asked.append(self.path)
            return agency.closing.wait(30)
        if agency.fault or not agency.takes(content.decode()):
            return self._reply(500)
        agency.notices.append(json.loads(content))
        return self._reply(200)


class Agency:
    """Like the USGS if ``geojson``, and else like EMSC. ``fault`` is a word, or a status with headers.

    ``delays`` are the seconds that a file takes, and ``takes`` says which notices the webhook accepts.
    """

    def __init__(self, port, geojson):
        self.base, self.geojson = f"http://127.0.0.1:{port}", geojson
        self.feed, self.hook = f"{self.base}/fdsnws/event/1/query", f"json://127.0.0.1:{port}/hook/s3cr3t"
        self.events, self.files, self.asked, self.notices = [FAR_AND_SMALL], {}, [], []
        self.fault, self.closing = None, threading.Event()
        self.delays, self.takes = {}, lambda content: True

    def has(self, *events):
        self.events = [*events, FAR_AND_SMALL]

    def feature(self, event, detailed):
        about = {
            "mag": event["magnitude"],
            "magType": event["type"],
            "place": event["place"],
            "type": "earthquake",
        }
        about |= {"time": event["time"] and 1000 * event["time"].timestamp(), "updated": event["updated"]}
        about |= {
            "ids": f",{','.join(event['ids'])},",
            "status": "deleted" if event["deleted"] else "reviewed",
        }
        about |= (
            {"products": event["products"]}
            if detailed
            else {"detail": f"{self.feed}?eventid={event['id']}&format=geojson"}
        )
        geometry = {"type": "Point", "coordinates": [event["lon"], event["lat"], event.get("depth", 10)]}
        return {"type": "Feature", "id": event["id"], "properties": about, "geometry": geometry}

    def _matches(self, event, query):
        if event["time"] is None:
            return True
        stated = {"magnitude": event["magnitude"], "longitude": event["lon"], "latitude": event["lat"]}
        inside = all(
            float(query.get(f"min{k}", -999)) <= v <= float(query.get(f"max{k}", 999))
            for k, v in stated.items()
        )
        wanted = not event["deleted"] or query.get("includedeleted") == "true"
        return inside and wanted and f"{event['time']:%Y-%m-%dT%H:%M:%S}" >= query.get("starttime", "")

    def answer(self, query):
        as_json = query.get("format") == "geojson"
        if not self.geojson and (as_json or "includedeleted" in query or "updatedafter" in query):
            return 400, "Error 400: Request was not properly specified"
        if "eventid" in query:
            found = [event for event in self.events if query["eventid"] in event["ids"]]
            if as_json:
                return (
                    (404, "")
                    if not found
                    else (409, "Error 409")
                    if found[0]["deleted"]
                    else (200, json.dumps(self.feature(found[0], True)))
                )
        else:
            found = [event for event in self.events if self._matches(event, query)][
                : int(query.get("limit", 20_000))
            ]
        if as_json:
            return 200, json.dumps(
                {"type": "FeatureCollection", "features": [self.feature(each, False) for each in found]}
            )
        lines = [
            f"{e['id']}|{e['time']:%Y-%m-%dT%H:%M:%S.%f}|{e['lat']}|{e['lon']}|10|X|X|X|1|{e['type']}|{e['magnitude']}|X|{e['place']}"
            for e in found
        ]
        return (200, "\n".join([HEADER, *lines, ""])) if lines else (204, "")

    def shakemap(self, updated, **files):
        """A product, whose files are then served."""
        paths = {name.replace("_", "."): f"/product/{updated}/{name}" for name in files}
        self.files |= dict(zip(paths.values(), files.values(), strict=True))
        contents = {f"download/{name}": {"url": self.base + path} for name, path in paths.items()}
        product = {
            "source": "us",
            "code": "x",
            "updateTime": updated,
            "status": "UPDATE",
            "contents": contents,
        }
        return {"shakemap": [{**product, "properties": {"version": "1"}}]}


@contextmanager
def agency(geojson=False):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.agency = Agency(server.server_port, geojson)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.agency
        finally:
            server.agency.closing.set()
            server.shutdown()
