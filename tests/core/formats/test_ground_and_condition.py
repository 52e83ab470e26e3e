"""A portfolio's ground, condition and years, and site models."""

import datetime
import gzip
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import asset

from stylobate.core import api
from stylobate.core.formats.ground_map import read_ground_map, with_ground_map
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.core.formats.tables.writer import to_xlsx

HEADER = "id;lon;lat;height_m;base_diameter_m"


def with_column(write, header, *cells):
    rows = [f"a{number};23.7;38;6;1.0;{cell}" for number, cell in enumerate(cells)]
    return api.read_portfolio(write("sites.csv", "\n".join([f"{HEADER};{header}", *rows])))


@pytest.mark.parametrize(
    ("written", "year"),
    [
        ("444 BC", -444),
        ("444 B.C.E.", -444),
        ("c. 444 BC", -444),
        ("449–444 BC", -444),
        ("444 π.Χ.", -444),
        ("444 a.C.", -444),
        ("M.Ö. 444", -444),
        ("−444", -444),
        ("AD 120", 120),
        ("120 μ.Χ.", 120),
        ("120 CE", 120),
        ("CE 120", 120),
        ("1905", 1905),
        ("ca. 1905", 1905),
        ("1905-06-01", 1905),
        ("1/6/1905", 1905),
        ("1 Jun 1905", 1905),
        ("June 1, 1905", 1905),
        ("1902-1905", 1905),
        ("1905.0", 1905),
    ],
)
def test_years_are_read_as_people_write_them(write, written, year):
    assert with_column(write, "standing_since", written).assets[0].standing_since == year


def test_a_workbooks_date_gives_its_year(tmp_path):
    table = portfolio_table(api.Portfolio("one", (asset(),))).assign(
        standing_since=datetime.datetime(1905, 6, 1)
    )
    (tmp_path / "sites.xlsx").write_bytes(to_xlsx({"Sites": table}))
    assert api.read_portfolio(tmp_path / "sites.xlsx").assets[0].standing_since == 1905


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Ground", " Soft soil", "ground", "soft"),
        ("ground", "class b", "ground", "B"),
        ("Έδαφος", "Βράχος", "ground", "rock"),
        ("Zemin", "YUMUŞAK", "ground", "soft"),
        ("ground", "unknown", "ground", None),
        ("ground", "n/a", "ground", None),
        ("Lean (°)", "1,5", "lean_deg", 1.5),
        ("lean_deg", "2°", "lean_deg", 2),
        ("lean_deg", "0", "lean_deg", 0),
        ("lean_deg", "", "lean_deg", None),
        ("base_loss", "20%", "base_loss", 0.2),
        ("Base loss (%)", "20", "base_loss", 0.2),
        ("Lone columns", "3", "lone_columns", 3),
        ("Local name", "Ναός", "local_name", "Ναός"),
    ],
)
def test_the_new_columns_are_read_however_they_are_written(write, header, cell, field, value):
    assert getattr(with_column(write, header, cell).assets[0], field) == value


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("ground", "marble", "ground 'marble' is not rock, stiff, soft"),
        ("ground", "soil", "ground 'soil' is not rock, stiff, soft"),
        ("ground", "F", "ground 'F' is not"),
        ("lean_deg", "-1", "is negative"),
        ("lean_deg", "3%", "not a number with a known unit"),
        ("lean_deg", "12", "cannot stand"),
        ("base_loss", "20", "must be from 0 to 0.45"),
        ("lone_columns", "2.5", "whole number"),
        ("standing_since", "5th century BC", "not one year"),
        ("standing_since", "1992-93", "not one year"),
    ],
)
def test_a_bad_value_is_refused_by_row_and_cause(write, header, cell, cause):
    with pytest.raises(api.InputError, match=f"sites.csv: row 3: .*{cause}"):
        with_column(write, header, "", cell)


@pytest.mark.parametrize(
    ("header", "cells", "question"),
    [
        ("ground;vs30", "rock;250", "Is the ground right"),
        ("columns;beam_mass_ratio;lone_columns", "8;0;8", "counted twice"),
        ("standing_since", "2190", "in the future"),
        ("lone_columns", "0", "Does a column stand"),
    ],
)
def test_what_contradicts_itself_is_questioned(write, header, cells, question):
    assert question in str(with_column(write, header, cells).notes[0])


@given(
    ground=st.sampled_from([None, "rock", "soft", "E"]),
    lean=st.none() | st.floats(0, 3),
    loss=st.none() | st.floats(0, 0.3),
    lone=st.none() | st.integers(0, 40),
    local=st.sampled_from(["", "=Ναός", "Tapınağı"]),
    suffix=st.sampled_from([".csv", ".xlsx", ".gpkg"]),
)
def test_an_export_reads_back_with_unknown_apart_from_nought(
    tmp_path, ground, lean, loss, lone, local, suffix
):
    first = asset(ground=ground, lean_deg=lean, base_loss=loss, lone_columns=lone, local_name=local)
    portfolio = api.Portfolio("some", (first, asset(id="b", map_vs30=370, lean_deg=0, lone_columns=1)))
    (path := tmp_path / f"sites{suffix}").write_bytes(export_table(portfolio_table(portfolio), suffix))
    assert api.read_portfolio(path).assets == portfolio.assets


NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><siteModel>
<site lon="23.701" lat="38" vs30="300" vs30Type="inferred"/>
<site lon="23.75" lat="38" vs30="900" vs30Type="inferred"/>
</siteModel></nrml>"""
SITE_MODELS = {
    "plain.csv": "Latitude;Longitude;Vs30 (m/s)\n38;23,701;300\n38;23,75;900\n",
    "openquake.csv": "lon,lat,vs30,vs30measured,z1pt0,z2pt5\n23.701,38,300,0,40,1\n23.75,38,900,0,40,1\n",
    "openquake.xml": NRML,
}


@pytest.mark.parametrize("name", SITE_MODELS)
def test_a_site_model_serves_the_assets_near_it_that_state_no_ground(write, name):
    assets = asset(), asset(id="hill", ground="rock"), asset(id="far", lon=25)
    mapped = with_ground_map(api.Portfolio("some", assets), read_ground_map(write(name, SITE_MODELS[name])))
    assert [each.ground_basis for each in mapped.assets] == ["site model", "rock", "unknown"]
    assert mapped.grounds.vs30.tolist() == [300, 800, 480] and "was not used: far" in " ".join(
        map(str, mapped.notes)
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("lon,lat,z1pt0\n23.7,38,40\n", "no vs30"),
        ("lon,lat,vs30\n38,23.7,400\n", "swapped"),
        ("lon,lat,vs30\n23.7,38,400\n23.8,38,9\n", "row 3: vs30 '9'"),
        ("lon,lat,vs30\n23.7,38,-9999\n", "no vs30"),
    ],
)
def test_a_site_model_that_cannot_serve_is_refused(write, content, cause):
    with pytest.raises(api.InputError, match=cause):
        with_ground_map(api.Portfolio("one", (asset(),)), read_ground_map(write("ground.csv", content)))


def test_a_real_site_model_gives_olympia_its_published_value(outside, write):
    content = gzip.decompress((outside / "public" / "ground" / "elis_vs30.csv.gz").read_bytes())
    olympia = api.Portfolio("one", (asset(lon=21.63005, lat=37.63781),))
    mapped = with_ground_map(olympia, read_ground_map(write("elis.csv", content)))
    assert mapped.assets[0].map_vs30 == pytest.approx(418, abs=1)


def test_the_commands_take_a_site_model_or_a_ground_for_the_unknown(command, write):
    sites = write(
        "sites.csv",
        "id,lon,lat,height_m,base_diameter_m,vs30\na,23.7,38,6,1,\nb,23.7,38,6,1,300\nc,23.7,38,6,1,800",
    )
    model = write("ground.csv", SITE_MODELS["plain.csv"])

    def rates(*flags):
        code, printed, said = command(
            "rank", sites, "--curves", "eshm20", "--fragility", "dem_formula", "--format", "csv", *flags
        )
        assert code == 0
        return pd.read_csv(io.StringIO(printed)).set_index("asset_id")["maf"], said

    (unknown, _), (mapped, said), (rock, _) = (
        rates(),
        rates("--site-model", model),
        rates("--unknown-ground", "rock"),
    )
    assert unknown["c"] < unknown["a"] < unknown["b"] and rock["a"] == pytest.approx(unknown["c"], rel=1e-12)
    assert unknown["b"] < mapped["a"] < 1.15 * unknown["b"]  # It is a mean over the map's doubt.
    assert "hilltop" in said
    assert "discrete-element formula" in command("risk", "mediterranean", "--unknown-ground", "rock")[2]
    assert command("risk", "mediterranean", "--unknown-ground", "mud")[0] == 2


def test_a_lean_that_is_corrected_to_less_than_its_surveys_is_questioned(tmp_path):
    tilted = asset().surveyed(asset().column.replace(tilt=2))
    table = portfolio_table(api.Portfolio("one", (tilted,))).assign(lean_deg=0)
    (tmp_path / "sites.csv").write_bytes(export_table(table, ".csv"))
    assert "its survey shows more" in str(api.read_portfolio(tmp_path / "sites.csv").notes[0])
