"""Valid files, spoilt at random: each is read, or refused in our own words."""

import json
import random
import re

import pytest
from agency import HEADER
from hazard_models import nrml, point, two_points, upright_fault, write_model
from publishing import row

from stylobate.core import api
from stylobate.core.formats.feeds.reader import read_bulletins
from stylobate.core.formats.geometry.ply import read_ply
from stylobate.core.formats.geometry.text_clouds import read_text_cloud
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.meshes import read_surface
from stylobate.core.formats.records import read_record
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.formats.stations import read_stations

TRIES = 15
ODD = (
    "", "0", "-1", "1e999", "-1e308", "1e-320", "nan", "9" * 30, "1d2", "x", '"', "null", "[]", "{}", "true",
    "²", "\0", "\n", ",", "0001-01-01T00:00:00+05:00",
)  # fmt: skip
NOT_OURS = re.compile(
    r"could not convert|invalid literal|not supported between|has no attribute|not subscriptable|not iterable"
    r"|unsupported operand|to unpack|out of range|broadcast|not well-formed|Expecting |[a-z]Error|tokenizing"
)
POINTS = "".join(f"{n / 7:.3f} {n / 3:.3f} {n / 5:.3f}\n" for n in range(1, 9))
SAMPLES = "".join(f"{(-1) ** (n // 3) * n / 100:.4f}{' ' if (n + 1) % 5 else chr(10)}" for n in range(20))
PLANE = {f"nodal-plane-1-{angle}": "45" for angle in ("strike", "dip", "rake")}
PRODUCT = {"source": "us", "code": "a", "updateTime": 5, "properties": PLANE, "contents": {}}
QUAKE = {"mag": 6.4, "time": 1.7e12, "products": {"shakemap": [PRODUCT], "moment-tensor": [PRODUCT]}}
RING = [[23.5, 38, 2], [23.6, 38, 2], [23.6, 37.9, 12], [23.5, 37.9, 12], [23.5, 38, 2]]
CHANNEL = {"name": "HNE", "amplitudes": [{"name": "pga", "value": 20, "units": "%g", "ln_sigma": 0}]}
LAW = '<truncGutenbergRichterMFD aValue="3" bValue="1" minMag="5" maxMag="7"/>'


def features(properties, geometry=None, **more):
    geometry = geometry or {"type": "Point", "coordinates": [23.6, 38, 9]}
    feature = {"type": "Feature", "id": "a", "properties": properties, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature], **more})


def values(**stated):
    return "".join(f"<{tag}><value>{value}</value></{tag}>" for tag, value in stated.items())


def sources(*each):
    return nrml(f'<sourceModel name="test">{"".join(each)}</sourceModel>')


FILES = {
    "a.pts": (read_text_cloud, f"8\n{POINTS}8\n{POINTS}"),
    "points.csv": (read_text_cloud, "x (m),y (m),z (m)\n" + POINTS.replace(" ", ",")),
    "a.ply": (
        read_ply,
        "ply\nformat ascii 1.0\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n"
        f"end_header\n{POINTS}",
    ),
    "a.obj": (read_surface, "o a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 1\nf 1 2 3 4\nf -1/1 -2/1 -3/1\n"),
    "a.at2": (
        read_record,
        "PEER NGA STRONG MOTION DATABASE RECORD\nTest, 1/1/2000, Here, 90\n"
        f"ACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 20, DT= .0100 SEC\n{SAMPLES}",
    ),
    "a.asc": (
        read_record,
        f"STATION_CODE: AB\nSAMPLING_INTERVAL_S: 0.01\nNDATA: 20\nSTREAM: HNE\nUNITS: cm/s^2\n{SAMPLES}",
    ),
    "a.NS": (
        read_record,
        "Sampling Freq(Hz) 100Hz\nDuration Time(s)  0.2\nDir. N-S\nScale Factor 2000(gal)/4000\n"
        f"Memo.\n{SAMPLES}",
    ),
    "afad.txt": (
        read_record,
        f"NUMBER OF DATA : 20\nSAMPLING INTERVAL (sec) : 0.01\nN-S E-W U-D\n{SAMPLES * 3}",
    ),
    "a.v2": (
        read_record,
        f"Chan 1: 90\n 20 points of accel data equally spaced at .010 sec, in cm/sec2\n{SAMPLES}",
    ),
    "a.smc": (
        read_record,
        "2 CORRECTED ACCELEROGRAM\n"
        + "*\n" * 10
        + "1 1 1 1 1 1 1 1\n1 1 1 1 90 360 0 0\n"
        + "20 1 1 1 1 1 1 1\n" * 4
        + "1 100 1 1 1\n" * 10
        + SAMPLES,
    ),
    "rows.txt": (read_record, f"units: g\ndt: 0.02\nlayout: rows\n{SAMPLES}"),
    "record.csv": (
        read_record,
        "time_s,acc_g\n" + "".join(f"{n / 100},{n % 3 / 9:.2f}\n" for n in range(12)),
    ),
    "feed.txt": (read_bulletins, f"{HEADER}|EventType\n{row()}\n"),
    "feed.json": (read_bulletins, features(QUAKE, metadata={"generated": 1.7e12})),
    "rupture.json": (
        read_bulletins,
        features(
            {},
            {"type": "MultiPolygon", "coordinates": [[RING]]},
            metadata={"time": "2026-03-01T10:00:00Z", "lon": 23.5, "lat": 38, "mag": 6, "rake": 90},
        ),
    ),
    "feed.xml": (
        read_bulletins,
        '<quakeml><eventParameters><event publicID="a"><origin>'
        f"{values(time='2026-03-01T10:00:00', longitude=23.6, latitude=38, depth=9000)}</origin>"
        f"<magnitude>{values(mag=6.4)}</magnitude></event></eventParameters></quakeml>",
    ),
    "down.csv": (api.read_curves, "pga_g,return_period\n0.01,10\n0.1,100\n1,10000\n"),
    "across.csv": (
        api.read_curves,
        "#,,,,\"kind='mean', investigation_time=50.0, imt='PGA'\"\nlon,lat,poe-0.1,poe-0.5,poe-1.0\n"
        "23.7,38,0.5,0.01,0\n",
    ),
    "curves.xml": (
        api.read_curves,
        nrml(
            '<hazardCurves IMT="PGA" investigationTime="50" statistics="mean"><IMLs>0.1 0.5 1</IMLs>'
            "<hazardCurve><gml:Point><gml:pos>23.7 38</gml:pos></gml:Point><poEs>0.5 0.01 0.001</poEs>"
            "</hazardCurve></hazardCurves>"
        ),
    ),
    "points.xml": (read_hazard_model, sources(point(law=LAW), two_points((38, 38.1), (0.01, 0.02)))),
    "faults.xml": (read_hazard_model, sources(upright_fault(10, 6, 0.01))),
    "grid.xml": (
        read_shakemap,
        '<shakemap_grid><event magnitude="6" lon="23" lat="38"/><grid_specification lon_min="23" '
        'lat_min="37" lon_max="24" lat_max="38" nlon="2" nlat="2"/><grid_field index="1" name="LON"/>'
        '<grid_field index="2" name="LAT"/><grid_field index="3" name="PGA" units="%g"/>'
        "<grid_data>\n23 38 9\n24 38 8\n23 37 7\n24 37 6\n</grid_data></shakemap_grid>",
    ),
    "stationlist.json": (
        read_stations,
        features({"station_type": "seismic", "vs30": 400, "channels": [CHANNEL]}),
    ),
    "stationlist.xml": (
        read_stations,
        '<stationlist><station code="A" lon="23.6" lat="38"><comp name="HNE"><pga value="20" flag="0"/>'
        '<pgv value="2" units="ln(cm/s)"/></comp></station></stationlist>',
    ),
}


def spoilt(text, chance):
    """Cut short, or with a word, a number, a quoted value or a line replaced."""
    if chance.random() < 0.1:
        return text[: chance.randrange(len(text))]
    pattern = chance.choice([r"-?\d[\d.]*", r"-?\d[\d.]*", r"\w+|\S", r'"[^"]*"|\[[^][]*\]|\{[^{}]*\}|.+\n'])
    start, end = chance.choice([each.span() for each in re.finditer(pattern, text)] or [(0, 0)])
    return text[:start] + chance.choice(ODD) + text[end:]


def assert_read_or_refused(read, path):
    text, chance, refusals = path.read_text(), random.Random(path.name), []
    read(path)
    for _ in range(TRIES):
        path.write_text(spoilt(text, chance), "utf-8")
        try:
            read(path)
        except api.InputError as error:
            refusals.append(str(error))
    assert refusals and not [each for each in refusals if NOT_OURS.search(each)]


@pytest.mark.parametrize("name", FILES)
def test_a_spoilt_file_is_read_or_refused_in_our_words(write, name):
    assert_read_or_refused(FILES[name][0], write(name, FILES[name][1]))


@pytest.mark.parametrize("name", ["job.ini", "gmm.xml", "tree.xml"])
def test_so_is_a_spoilt_hazard_model(tmp_path, name):
    folder = write_model(tmp_path / "model", [(point(), 1)], settings="width_of_mfd_bin = 0.2\n")
    assert_read_or_refused(lambda _: read_hazard_model(folder), folder / name)
