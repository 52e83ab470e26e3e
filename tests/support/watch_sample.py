"""The service that release 2352589 watched when it wrote ``data/stored/watch-2352589``."""

import datetime

import httpx
from agency import Agency, quake
from samples import shakemap

NOW = datetime.datetime(2026, 3, 1, 12, tzinfo=datetime.UTC)
FEED = "http://127.0.0.1:1/fdsnws/event/1/query"
ADDRESSES = ["json://officer.test", "json://deputy.test"]


def _quake(id, magnitude, minutes_ago, **more):
    return quake(id, magnitude, 23.55, 37.78, time=NOW - datetime.timedelta(minutes=minutes_ago), **more)


FIRST = [_quake("mapped", 6.5, 60)]
LATER = [_quake(f"a{n}", 6.3 - n / 10, 50 - n) for n in range(6)]


class Service(Agency):
    """It answers through httpx's mock transport, and opens no port."""

    def __init__(self):
        super().__init__(1, geojson=True)

    def publish(self, events):
        products = self.shakemap(1, grid_xml=shakemap(lambda *_: 70, of=(6.5, 23.55, 37.78)))
        self.events = [each | {"products": products} if each["id"] == "mapped" else each for each in events]

    def serve(self, request):
        if request.url.path in self.files:
            return httpx.Response(200, text=self.files[request.url.path])
        status, text = self.answer(dict(request.url.params))
        return httpx.Response(status, text=text)
