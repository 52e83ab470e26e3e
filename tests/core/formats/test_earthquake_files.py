"""An agency's file gives the shaking of the earthquake that it states, or says why it cannot."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from agency import HEADER
from hypothesis import given
from hypothesis import strategies as st

from stylobate.core.formats.feeds.mechanisms import planes_of

ORIGIN = (
    "<origin><time><value>2026-03-01T10:00:00Z</value></time><longitude><value>23.6</value></longitude>"
    "<latitude><value>38.05</value></latitude><depth><value>{}</value></depth></origin>"
)
ABOUT = {"time": "2026-03-01T10:00:00Z", "lon": 23.6, "lat": 38.05, "depth": 12, "mag": 6.4, "reference": "x"}
RING = [[23.5, 38.1, 1], [23.75, 38.15, 1], [23.77, 38.07, 13], [23.52, 38.02, 13], [23.5, 38.1, 1]]
TENSOR = {"rr": 0.985, "tt": -0.985, "pp": 0, "rt": 0.174, "rp": 0, "tp": 0}
NORMAL_G, THRUST_G, ON_THE_FAULT_G = 0.196, 0.262, 0.176
"""What release 2352589 gives for the same earthquakes from files that it reads rightly."""


def size(value, kind):
    return f'<magnitude publicID="{kind}"><mag><value>{value}</value></mag><type>{kind}</type></magnitude>'


def quakeml(**events):
    listed = "".join(f'<event publicID="smi:x/{name}">{parts}</event>' for name, parts in events.items())
    return f"<quakeml><eventParameters>{listed}</eventParameters></quakeml>"


def rupture(geometry, **about):
    return json.dumps({"type": "FeatureCollection", "metadata": about, "features": [{"geometry": geometry}]})


def fault(ring):
    return {"type": "MultiPolygon", "coordinates": [[ring]]}


def usgs(product, **about):
    products = {product: [{"source": "x", "code": "1", "updateTime": 1, "properties": about}]}
    properties = {"mag": 6.4, "magType": "mww", "time": 1772359200000, "products": products}
    return json.dumps({"id": "x", "geometry": {"coordinates": [23.6, 38.05, 12]}, "properties": properties})


def planes(word):
    angles = {"1-strike": 270, "1-dip": 40, f"1-{word}": 90, "2-strike": 90, "2-dip": 50, f"2-{word}": 90}
    return {f"nodal-plane-{name}": str(value) for name, value in angles.items()}


@pytest.fixture
def shaking(command, write):
    """The median PGA at one column, or None if the file is refused; and what was said."""
    column = write("column.csv", "id,lon,lat,height_m,base_diameter_m\na,23.7,38.0,6,1\n")

    def run(content, *flags):
        flags = "--earthquake", write("file", content), "--format", "csv", *flags
        flags += "--gmm", "auto", "--fragility", "closed_form"
        status, printed, said = command("scenario", column, *flags)
        return None if status else pd.read_csv(io.StringIO(printed))["intensity"][0], said

    return run


@pytest.mark.parametrize("preferred", ["", "<preferredMagnitudeID>mb</preferredMagnitudeID>"])
def test_a_moment_magnitude_is_taken_wherever_it_is_listed(shaking, preferred):
    pga, said = shaking(
        quakeml(one=preferred + ORIGIN.format(12000) + size(5.4, "mb") + size(6.9, "Mwp") + size(6.4, "Mw"))
    )
    assert pga == pytest.approx(NORMAL_G, abs=0.001) and "the moment magnitude was taken" in said
    assert "a normal fault was assumed" in said


def test_but_not_over_a_preferred_one_that_is_far_larger(shaking):
    parts = "<preferredMagnitudeID>ML</preferredMagnitudeID>" + size(4.4, "Mwr") + size(6.7, "ML")
    assert "ML 6.7" in shaking(quakeml(one=ORIGIN.format(12000) + parts))[1]


@pytest.mark.parametrize(
    "content",
    [
        usgs("focal-mechanism", **planes("rake")),
        usgs("focal-mechanism", **planes("slip")),
        usgs("moment-tensor", **{f"tensor-m{name}": value for name, value in TENSOR.items()}),
        rupture({"type": "Point", "coordinates": [23.6, 38.05, 12]}, **ABOUT, mech="RS"),
        rupture({"type": "Point", "coordinates": [23.6, 38.05, 12]}, **ABOUT, mech="ALL", rake=90),
    ],
)
def test_a_stated_thrust_is_obeyed(shaking, content):
    pga, said = shaking(content)
    assert pga == pytest.approx(THRUST_G, rel=0.03) and "assumed" not in said


@given(st.floats(1, 359), st.floats(5, 85), st.floats(-175, 175))
def test_a_moment_tensor_gives_back_its_plane(strike, dip, rake):
    """The tensor is that of Aki and Richards (2002), box 4.4."""
    f, d, r = np.radians([strike, dip, rake])
    along, up = np.cos(r), np.sin(r)
    xx = -np.sin(d) * along * np.sin(2 * f) - np.sin(2 * d) * up * np.sin(f) ** 2
    xy = np.sin(d) * along * np.cos(2 * f) + np.sin(2 * d) * up * np.sin(2 * f) / 2
    xz = -np.cos(d) * along * np.cos(f) - np.cos(2 * d) * up * np.sin(f)
    yz = -np.cos(d) * along * np.sin(f) + np.cos(2 * d) * up * np.cos(f)
    zz = np.sin(2 * d) * up
    assert pytest.approx((strike, dip, rake), abs=0.06) in planes_of([zz, xx, -xx - zz, xz, -yz, -xy])


def test_a_fault_far_from_its_epicentre_is_refused(shaking):
    assert shaking(rupture(fault(RING), **ABOUT))[0] == pytest.approx(ON_THE_FAULT_G, abs=0.001)
    pga, said = shaking(rupture(fault([[lat, lon, depth] for lon, lat, depth in RING]), **ABOUT))
    assert pga is None and "file: the fault lies 2,104 km from the epicentre" in said and "swapped" in said


def test_a_depth_that_seems_to_be_in_km_is_questioned(shaking):
    in_km, in_metres = (quakeml(one=ORIGIN.format(depth) + size(6.4, "Mw")) for depth in (85, 85000))
    assert "did it lie 85 km deep?" in shaking(in_km)[1]
    assert "did it lie 85 km deep?" in shaking(in_km, "--magnitude", "6.5")[1]
    for pga, said in (
        shaking(in_metres, "--unknown-ground", "rock"),
        shaking(in_km, "--depth", "85", "--unknown-ground", "rock"),
    ):
        assert pga == pytest.approx(0.073, abs=0.001) and "deep?" not in said


def test_another_events_fault_does_not_refuse_the_one_that_is_named(shaking):
    content = quakeml(zero=size(3.1, "ML"), one=ORIGIN.format(12000) + size(6.4, "Mw"))
    assert shaking(content, "--event", "one")[0] == pytest.approx(NORMAL_G, abs=0.001)
    for flags in ((), ("--event", "zero")):
        assert "event 1 (zero): it has no origin" in shaking(content, *flags)[1]


def test_a_file_that_cannot_serve_is_named_with_what_it_lacks(shaking):
    assert (
        "rupture without its earthquake: its metadata lacks mag"
        in shaking(rupture(fault(RING), reference="x"))[1]
    )
    ndk = (
        "PDEW 2026/03/01 10:00:00.0  38.05   23.60  12.0 5.9 6.3 GREECE\nC202603011000A   B: 90  200  40\n"
        "CENTROID:      3.1 0.1  38.04 0.01   23.61 0.01  12.0  0.0 FIX\n"
        "25 -4.800 0.020  4.700 0.020  0.100 0.020  1.200 0.060  0.100 0.060  0.200 0.020\n"
    )
    assert "Global CMT solution in NDK" in shaking(ndk)[1]


def test_a_time_that_is_a_spreadsheets_number_or_in_seconds_is_refused(shaking):
    in_seconds = usgs("origin").replace("1772359200000", "1772359200")
    assert "seems to be in seconds" in shaking(in_seconds)[1]
    serial = f"{HEADER}\na1|46082.41|38.05|23.6|12|X|X|X|1|Mw|6.4|X|Attica\n"
    assert "line 2 (a1): time is 46082.41" in shaking(serial)[1]
