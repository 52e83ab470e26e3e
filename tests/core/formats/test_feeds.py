import datetime
import io
import json

import numpy as np
import pandas as pd
import pytest
from agency import HEADER
from hazard_models import KM, columns_at
from hypothesis import given
from hypothesis import strategies as st

from stylobate.core import api
from stylobate.core.formats.feeds.reader import read_bulletins
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.reported import reported_scenario
from stylobate.core.hazard.what_if import what_if

ROW = "a1|2026-03-01T10:00:00.5|37.85|23.6|12.0|X|X|X|1|ML|6.4|X|Σαρωνικός"
QUAKEML = """<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2"
xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters><event publicID="smi:x/query?eventId=a1"><preferredOriginID>o2</preferredOriginID>
<description><text>Σαρωνικός</text></description>
<origin publicID="o1"><longitude><value>1</value></longitude><latitude><value>1</value></latitude></origin>
<origin publicID="o2"><time><value>2026-03-01T12:00:00.5+02:00</value></time>
<depth><value>12000</value></depth>
<longitude><value>23.6</value></longitude><latitude><value>37.85</value></latitude></origin>
<magnitude><mag><value>6.4</value></mag><type>ML</type></magnitude></event></eventParameters></q:quakeml>"""
TIME = datetime.datetime(2026, 3, 1, 10, 0, 0, 500_000, datetime.UTC)
KNOWN = Bulletin(
    id="a1", time=TIME, lon=23.6, lat=37.85, depth=12, magnitude=6.4, magnitude_type="ML", place="Σαρωνικός"
)
FEATURE = {
    "id": "a1",
    "properties": {"mag": 6.4, "magType": "ML", "place": "Σαρωνικός", "time": 1000 * TIME.timestamp()},
    "geometry": {"coordinates": [23.6, 37.85, 12]},
}
FORMS = f"{HEADER}\n{ROW}\n", QUAKEML, json.dumps({"type": "FeatureCollection", "features": [FEATURE]})


@pytest.mark.parametrize("content", FORMS, ids=["text", "quakeml", "geojson"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_form_gives_the_same_bulletin(write, content, encoding):
    assert read_bulletins(write("reply", content.replace("\n", "\r\n"), encoding)) == [KNOWN]


@given(st.sampled_from(FORMS), st.floats(0, 1))
def test_a_reply_that_is_cut_short_is_refused_or_has_its_numbers_whole(tmp_path_factory, content, share):
    (path := tmp_path_factory.mktemp("feed") / "reply").write_text(
        content[: int(share * len(content))], "utf-8"
    )
    try:
        found = read_bulletins(path)
    except api.InputError as error:
        assert str(error).startswith("reply")
    else:
        assert [each.replace(place=KNOWN.place) for each in found] in ([], [KNOWN])


def test_the_command_names_the_magnitudes_type_and_asks_which_of_several(write, command):
    one, two = (
        write("one.txt", FORMS[0]),
        write("two.txt", FORMS[0] + ROW.replace("a1", "a2").replace("6.4", "4")),
    )
    code, printed, said = command("scenario", "attica", "--earthquake", one, "--format", "csv")
    assert (
        code == 0
        and "ML, and not Mw" in said
        and pd.read_csv(io.StringIO(printed))["asset_id"][0] == "aphaia"
    )
    assert "a2 (ML 4.0" in command("scenario", "attica", "--earthquake", two)[2]
    assert (
        command("scenario", "attica", "--earthquake", two, "--event", "a1", "--format", "csv")[1] == printed
    )
    assert "It serves --earthquake" in command("risk", one, "--curves", "eshm20")[2]


def test_doubt_about_the_source_widens_the_shaking_and_favours_no_direction():
    places = columns_at((23.6, 37.85 + 25 * KM), (23.6 + 25 * KM / np.cos(np.radians(37.85)), 37.85))
    stated = what_if(places, api.Earthquake(magnitude=6.4, lon=23.6, lat=37.85, depth=12), "eshm20").fields[
        "PGV"
    ]
    local, moment = (
        reported_scenario(places, KNOWN.replace(magnitude_type=kind), "eshm20").fields["PGV"]
        for kind in ("ML", "Mw")
    )
    assert (local.sigma > moment.sigma).all() and (moment.sigma > stated.sigma).all()
    assert local.median[0] == pytest.approx(local.median[1], rel=0.05)
    assert stated.median.min() < local.median[0] < stated.median.max()


def test_a_finite_fault_sets_the_distance():
    fault = (((23.6, 37.85, 0), (23.6, 38.85, 0), (23.6, 38.85, 15), (23.6, 37.85, 15)),)
    places = columns_at((23.6, 38.85 + 10 * KM), (23.6, 37.85 - 10 * KM))
    beyond, before = reported_scenario(places, KNOWN.replace(fault=fault), "eshm20").fields["PGA"].median
    assert beyond == pytest.approx(before, rel=1e-3)


def test_a_fault_of_an_unknown_shape_is_refused_and_never_taken_for_a_point(write):
    def rupture(kind):
        ring = [[23.5, 38, 2], [23.6, 38, 2], [23.6, 37.9, 12], [23.5, 37.9, 12], [23.5, 38, 2]]
        about = {"id": "a", "time": "2026-03-01T10:00:00Z", "lon": 23.5, "lat": 38, "depth": 8, "mag": 6}
        features = [{"type": "Feature", "geometry": {"type": kind, "coordinates": [[ring]]}}]
        document = {"type": "FeatureCollection", "metadata": about, "features": features}
        return read_bulletins(write("rupture.json", json.dumps(document)))

    assert rupture(" MULTIPOLYGON") == rupture("MultiPolygon") != rupture("Point")
    with pytest.raises(api.InputError, match="'MultiLineString', and not a Point"):
        rupture("MultiLineString")


def test_a_time_may_be_text_as_ingv_writes_it(write):
    about = {**FEATURE["properties"], "eventId": 1001, "time": "2026-03-01T10:00:00.500000"}
    feature = {"type": "Feature", "properties": about, "geometry": FEATURE["geometry"]}
    reply = json.dumps({"type": "FeatureCollection", "features": [feature]})
    assert read_bulletins(write("reply", reply)) == [KNOWN.replace(id="1001")]
