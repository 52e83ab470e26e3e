import json

import numpy as np
import pytest
from samples import asset, portfolio, shakemap, zipped

from stylobate.core import api
from stylobate.core.workspace import bundled


def slope(lon, lat):
    return 10 * (lon - 22) + 5 * (lat - 37)


def test_a_grid_is_interpolated_converted_and_never_extended(write):
    grid = api.read_shakemap(write("grid.xml", shakemap(slope)))
    scenario = api.scenario_from_grid(portfolio((23.57, 38.13), (26, 38)), grid)
    assert scenario.fields["PGA"].median == pytest.approx([slope(23.57, 38.13) / 110, np.nan], nan_ok=True)
    assert scenario.fields["PGA"].sigma[0] == pytest.approx(0.5) and "a1" in scenario.notes[-1]
    assert api.scenario_from_grid(portfolio((24, 38)), grid, {"PGA": 1}).fields[
        "PGA"
    ].median == pytest.approx(0.25)


def test_a_zip_brings_its_uncertainty_and_its_absence_is_warned_of(tmp_path, write):
    files = {"grid.xml": shakemap(slope, sigma=None), "uncertainty.xml": shakemap(None, sigma=0.3)}
    both = api.scenario_from_grid(portfolio((24, 38)), api.read_shakemap(zipped(tmp_path / "map.zip", files)))
    alone = api.scenario_from_grid(
        portfolio((24, 38)), api.read_shakemap(write("grid.xml", files["grid.xml"]))
    )
    assert both.fields["PGA"].sigma == pytest.approx(0.3) and "uncertainty.xml" in alone.measure_notes["PGA"]
    with pytest.raises(api.InputError, match="is for event other"):
        api.read_shakemap(tmp_path / "grid.xml", write("u.xml", shakemap(None, event="other")))


def test_a_grid_may_cross_the_date_line(write):
    grid = api.read_shakemap(write("grid.xml", shakemap(lambda lon, lat: lon - 170, (179, -1, -179, 1))))
    assert api.scenario_from_grid(portfolio((179.5, 0), (-179.5, 0)), grid).fields[
        "PGA"
    ].median == pytest.approx([9.5 / 110, 10.5 / 110])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (shakemap(slope, rows=100), "cut short"),
        (shakemap(slope)[:3000], "damaged or cut short"),
        (shakemap(lambda lon, lat: 0), "all zero"),
        (shakemap(slope, (28, 37, 29, 38)), "covers no asset"),
        (
            '<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]>' + shakemap(slope).replace("Test", "&e;"),
            "entities",
        ),
    ],
    ids=["rows", "bytes", "zeros", "elsewhere", "entity"],
)
def test_a_faulty_grid_gets_a_clear_message(attica, write, content, cause):
    with pytest.raises(api.InputError, match=cause):
        api.scenario_from_grid(attica, api.read_shakemap(write("grid.xml", content)))


def test_a_station_list_gives_the_mean_of_its_sound_horizontal_channels(write):
    def feature(kind, **peaks):
        channels = [
            {
                "name": name,
                "amplitudes": [{"name": "pga", "value": value, "units": "%g", "flag": "T" * (value == 99)}],
            }
            for name, value in peaks.items()
        ]
        return {
            "id": kind,
            "geometry": {"coordinates": [23.7, 38]},
            "properties": {"station_type": kind, "vs30": "null", "channels": channels},
        }

    features = [
        feature("seismic", HNE=10, HNN=40, HNZ=80, BHE=99),
        feature("macroseismic", mmi=5),
        feature("seismic", HNE="null"),
    ]
    stations = api.read_stations(write("stationlist.json", json.dumps({"features": features})))
    assert (stations.readings["PGA"].tolist(), stations.vs30.tolist()) == (pytest.approx([0.2]), [800])


def nrml(
    kind="pointSource",
    law='<incrementalMFD minMag="6.0" binWidth="0.5"><occurRates>0.02 0.01</occurRates></incrementalMFD>',
    scaling="WC1994",
):
    return f"""<nrml xmlns="urn:nrml" xmlns:gml="urn:gml"><sourceModel name="Mine">
    <{kind} id="p1" tectonicRegion="Subduction Interface">
    <pointGeometry><gml:Point><gml:pos>23.5 38</gml:pos></gml:Point><upperSeismoDepth>0</upperSeismoDepth>
    <lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry><magScaleRel>{scaling}</magScaleRel>
    <ruptAspectRatio>1</ruptAspectRatio>{law}
    <nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
    <hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist></{kind}></sourceModel></nrml>"""


def test_a_point_source_with_incremental_rates_is_read_and_its_region_questioned(write):
    model = api.read_source_model(write("model.xml", nrml()))
    assert (model.sources[0].magnitudes, model.sources[0].rates, model.demonstration) == (
        (6, 6.5),
        (0.02, 0.01),
        False,
    )
    assert "Subduction Interface" in model.notes[0]


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"kind": "simpleFaultSource"}, "simpleFaultSource 'p1'"),
        ({"law": "<arbitraryMFD/>"}, "arbitraryMFD"),
        ({"scaling": "Leonard2014"}, "Leonard2014"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(write, options, name):
    with pytest.raises(api.InputError, match=name):
        api.read_source_model(write("model.xml", nrml(**options)))


def test_the_demonstration_model_stays_labelled_under_another_name(write):
    assert bundled.source_model(
        write("mine.csv", (bundled.ROOT / "aegean" / "cells.csv").read_bytes())
    ).demonstration


def test_a_sigma_that_is_no_log_is_refused_or_left_out(write):
    def linear(text):
        return text.replace('name="STDPGA" units=""', 'name="STDPGA" units="%g"')

    grid = write("grid.xml", linear(shakemap(slope, sigma=1.8)))
    assert not api.read_shakemap(grid).sigmas and "no natural-log sigma" in api.read_shakemap(grid).notes[0]
    with pytest.raises(api.InputError, match=r"u.xml: STDPGA is in '%g'"):
        api.read_shakemap(grid, write("u.xml", linear(shakemap(None, sigma=1.8))))


def test_a_rotd50_map_is_not_divided_and_its_ground_is_held_to_the_assets(write):
    content = shakemap(lambda lon, lat: 30, sigma=250).replace("STDPGA", "SVEL")
    assets = api.Portfolio("two", (asset(id="rock", vs30=1200), asset(id="soil", vs30=260)))
    scenario = api.scenario_from_grid(assets, api.read_shakemap(write("grid_RotD50.xml", content)))
    assert scenario.fields["PGA"].median == pytest.approx([0.3, 0.3])
    assert scenario.notes[-1].endswith("than that of rock (250 m/s on the map, 1,200 its own).")
