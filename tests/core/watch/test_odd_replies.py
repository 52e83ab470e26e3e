"""A reply or a row that cannot be read is named, and the watch goes on."""

import json

from publishing import TEN_MINUTES_AGO


def test_the_watch_outlasts_odd_replies_and_assesses_the_sound_row_among_odd_ones(lasting, usgs, officer):
    def feature(place=(23.55, 37.78, 9), **odd):
        about = {"eventId": 7, "time": TEN_MINUTES_AGO, "mag": 6.4, "magType": "Mw", **odd}
        return {"type": "Feature", "properties": about, "geometry": {"coordinates": place}}

    odd = [
        None,
        5,
        feature(time=[], eventId=1),
        feature((1e308, 38), eventId=2),
        feature(time=1e300, eventId=3),
    ]
    run, said = lasting(usgs), []
    for reply in ({"features": 5}, {"features": [*odd, feature()]}):
        usgs.files["/fdsnws/event/1/query"] = json.dumps({"type": "FeatureCollection", **reply})
        run()
        said.append(" ".join(run.watcher.problems))
    assert all("not of the kind" in each and "Error" not in each for each in said)
    assert any("6.4" in notice["title"] for notice in officer.notices)
