"""Real files that are easy to misread, against the readings that come with them."""

import numpy as np
import pytest

from stylobate.core import api
from stylobate.core.formats.records import read_record
from stylobate.core.formats.stations import read_stations


@pytest.fixture
def faults(outside):
    return outside / "public" / "faults"


@pytest.mark.parametrize(
    ("name", "options", "samples", "dt", "peaks_gal"),
    [
        ("2-ECU.dat", {}, 6000, 0.02, [2.811, 2.931, 1.196]),
        ("0111a.smc", {}, 6001, 0.005, [104.41]),
        ("ce36456p_CE36456.V2", {}, 3251, 0.02, [267.957]),
        ("ChiChi.txt", {"units": "g"}, 11_800, 0.005, []),
    ],
)
def test_records_read_as_their_sources_say(faults, name, options, samples, dt, peaks_gal):
    record = read_record(faults / name, **options)
    assert (record.samples, record.dt) == (samples, dt)
    assert 980.665 * np.abs(record.axes()).max(axis=0)[: len(peaks_gal)] == pytest.approx(peaks_gal, rel=1e-5)


def test_a_series_along_the_rows_is_read_once_that_is_stated(faults, write):
    with pytest.raises(api.InputError, match="layout: rows"):
        read_record(faults / "elCentro.dat", "g", 0.02)
    record = read_record(write("a.dat", "layout: rows\n" + (faults / "elCentro.dat").read_text()), "g", 0.02)
    assert (record.samples, np.abs(record.axes()).max()) == (1559, 0.31882)


def test_an_export_reads_as_its_pga_curves_alone(faults):
    folder, alone = (api.read_curves(faults / "izmir" / name) for name in ("", "hazard_curve-mean-PGA.csv"))
    assert folder.measures == ("PGA",)
    assert [c.rates.tolist() for c in folder.curves["PGA"]] == [c.rates.tolist() for c in alone.curves["PGA"]]


def test_curves_with_levels_across_and_efehrs_are_read(faults):
    curve = api.read_curves(faults / "Set1-Case10.csv", measure="PGA").curves["PGA"][0]
    assert curve.rates[curve.intensities == 0.1] == pytest.approx(1.44997e-3, rel=1e-5)
    efehr = api.read_curves(faults.parent / "eshm20_published" / "curve_nrml03_eshm20_TRIMMED.xml")
    assert (efehr.measures, len(efehr.sites)) == (("PGA",), 1)


def test_station_lists_lose_no_station_in_silence(faults):
    van, napa = (read_stations(faults / name) for name in ("van_stationlist.json", "stationlist.xml"))
    assert van.readings["PGA"][van.ids.index("NSMON.4902")] == pytest.approx(0.04536)
    assert len(napa) == 334 - 2 and "reading (2): CE.57307, CE.58667" in " ".join(map(str, napa.notes))
