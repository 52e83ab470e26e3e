"""Other people's real files, against the readings that come with them."""

import json

import numpy as np
import pytest
from samples import asset, portfolio

from stylobate.core import api
from stylobate.core.formats.records import read_record, read_suite
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.formats.stations import read_stations
from stylobate.core.hazard.shaking_grid import scenario_from_grid
from stylobate.core.hazard.what_if import PRESETS, conditioner, what_if


@pytest.fixture
def public(outside):
    return outside / "public", json.loads((outside / "public" / "expected.json").read_text())


def test_every_accelerogram_reads_as_expected_and_the_spectrum_is_refused(public):
    folder, readings = public
    for path in sorted((folder / "records").iterdir()):
        known = readings[f"records/{path.name}"]
        if isinstance(known, str):
            with pytest.raises(api.InputError, match="response spectrum"):
                read_record(path)
            continue
        record = read_record(path)
        for component, row in zip(record.components, record.summary().itertuples(), strict=True):
            each = known.get(component.label, known)
            assert (row.samples, row.dt, np.abs(component.acceleration).argmax()) == (
                each["npts_found"],
                each["dt"],
                each["peak_index0"],
            )
            assert component.acceleration[each["peak_index0"]] == pytest.approx(
                each["peak_g_signed"], rel=1e-5
            )
            assert row.pgv_cms == pytest.approx(each["pgv_cms_plain_trapezoid"], rel=1e-4)


def test_real_components_are_paired_by_their_headers(public):
    files = [path for path in (public[0] / "records").iterdir() if ".SA." not in path.name]
    pairs = [record.name for record in read_suite(files).records if " + " in record.name]
    assert len(pairs) == 2 and pairs[0].count("HI.ARS1") == 2 and pairs[1].count("KOCAELI") == 2


@pytest.mark.parametrize(
    "names",
    [
        ("v3_lomaprieta_grid", "v3_lomaprieta_uncertainty"),
        ("v4_coso_grid_cropped", "v4_coso_uncertainty_cropped"),
    ],
)
def test_shakemaps_read_as_expected(public, names):
    folder, readings = public
    grid = read_shakemap(*(folder / "shakemap" / f"{name}.xml" for name in names))
    known, spread = (readings[f"shakemap/{name}.xml"] for name in names)
    fields = scenario_from_grid(portfolio(known["point"][1:]), grid).fields
    assert fields["PGA"].median * 1.10 == pytest.approx(known["PGA_g"]["bilinear"], rel=1e-3)
    assert fields["PGV"].median * 1.10 == pytest.approx(known["PGV_cms"]["bilinear"], rel=1e-3)
    assert fields["PGA"].sigma == pytest.approx(spread["STDPGA_ln"]["bilinear"], rel=1e-3)
    assert grid.medians["PGA"].values.max() == pytest.approx(known["PGA_g"]["grid_max"])


def test_the_cut_short_shakemap_is_refused(public):
    with pytest.raises(api.InputError, match=r"cut short.*10 rows"):
        read_shakemap(public[0] / "shakemap" / "v4_corinth1981_TRUNCATED_grid.xml")


@pytest.mark.parametrize(
    ("name", "count", "station", "pga"),
    [
        ("stationlist.json", 24, "NOA.SGMA", 0.185742),
        ("oq_stationlist_seismic.csv", 22, "SGMA", 0.23362 / 1.10),
    ],
)
def test_the_athens_stations_sharpen_the_field_and_return_their_own_readings(
    public, name, count, station, pga
):
    stations = read_stations(public[0] / "stations" / f"athens1999_{name}")
    at = stations.ids.index(station)
    on_it = api.Portfolio("one", (asset(lon=stations.lon[at], lat=stations.lat[at], vs30=stations.vs30[at]),))
    field = what_if(on_it, PRESETS["athens-1999"], "eshm20", stations=stations).fields["PGA"]
    errors = (
        conditioner(PRESETS["athens-1999"], "PGA", "eshm20", stations=stations).leave_one_out() ** 2
    ).mean()
    assert len(stations) == count
    assert field.median == pytest.approx(pga, rel=1e-4) and field.sigma < 1e-3
    assert errors["conditioned"] < errors["model_alone"]
