"""Where a figure could be far too low, it is mended or withheld. A warning beside it is not enough."""

from dataclasses import replace

import numpy as np
import pytest
from samples import asset, shakemap

from stylobate.core import api
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.formats.stations import read_stations
from stylobate.core.hazard.shaking_grid import Raster, scenario_from_grid
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.what_if import what_if

SIZES = {"height_m": 10.33, "base_diameter_m": 1.63, "drums": 13, "lon": 23.7, "lat": 38.0}
TWINS = api.Portfolio(
    "twins",
    (
        asset(id="sound", ground="rock", lean_deg=0, base_loss=0, **SIZES),
        asset(id="leaning", ground="soft", lean_deg=4, base_loss=0.2, **SIZES),
    ),
)
CURVE = ["1,0.2", "5,0.03", "10,0.01", "20,0.003", "40,0.0008", "80,0.00018", "160,0.00003", "320,0.000003"]
QUAKE = api.Earthquake(magnitude=6.4, lon=23.6, lat=38.1)


def curve(write, rows):
    return api.read_curves(write("curve.csv", "\n".join(["pgv_cms,rate", *rows])))


def study(hazard):
    return api.Study(TWINS, api.Assumptions(hazard=hazard))


def test_a_curve_that_stops_short_gives_a_rate_only_where_its_end_does_not_matter(write):
    short, full = (study(curve(write, rows)).rank() for rows in (CURVE[:4], CURVE))
    sound, leaning = (short.table.set_index("asset_id").loc[name] for name in TWINS.ids)
    assert sound["verdict"] == "Not covered" and np.isnan(sound["maf"])
    assert [note.monuments for note in short.notes if note.kind == "curve_stops"] == [("sound",)]
    assert leaning["maf"] == pytest.approx(full.table["maf"][0], rel=0.05) and full.table["maf"].notna().all()


@pytest.mark.parametrize("rows", [CURVE[:4], CURVE], ids=["short", "full"])
def test_a_last_rate_of_0_neither_gives_a_rate_nor_takes_one_away(write, rows):
    plain, padded = (study(curve(write, each)).rates().table["maf"] for each in (rows, [*rows, "400,0"]))
    assert padded.equals(plain) and padded.notna().all() == (rows == CURVE)


def test_a_hazard_for_rock_gives_no_rate_on_soft_ground(write):
    risk = study(replace(curve(write, CURVE), sites=Sites.of(["a"], vs30=[800]))).rates()
    assert risk.match.covered.tolist() == [True, False] and risk.of_asset("leaning")["maf"].isna().all()
    assert [note.kind for note in risk.doubts["leaning"]] == ["harder_ground"]


def test_a_map_is_raised_for_softer_ground_as_the_model_is_and_never_taken_as_exact(write):
    grid = read_shakemap(write("grid.xml", shakemap(lambda *_: 22, sigma=None)))
    pga = grid.medians["PGA"]
    mapped = scenario_from_grid(TWINS, replace(grid, vs30=Raster(pga.lon, pga.lat, 800 + 0 * pga.values)))
    field, modelled = mapped.field("PGA"), what_if(TWINS, QUAKE, "eshm20").field("PGA")
    assert field.median == pytest.approx(0.2 * modelled.median / modelled.median[0], rel=1e-3)
    assert field.median[1] > 0.22 and field.sigma == pytest.approx(modelled.sigma, rel=0.2)


def shaken(write, *pga):
    rows = "".join(f"{23.72 - 0.1 * n},37.98,{each}\n" for n, each in enumerate(pga))
    return what_if(TWINS, QUAKE, "eshm20", read_stations(write("stations.csv", f"lon,lat,pga_g\n{rows}")))


def test_stations_with_pga_alone_sharpen_pgv_too(write):
    model, weak, strong = what_if(TWINS, QUAKE, "eshm20"), shaken(write, 0.1, 0.15), shaken(write, 0.2, 0.3)
    assert (strong.field("PGV").sigma < model.field("PGV").sigma).all()
    assert (strong.field("PGV").median > 1.3 * weak.field("PGV").median).all()


def test_a_dead_station_is_left_out_and_readings_in_a_wrong_unit_are_refused(write):
    sound, with_dead = shaken(write, 0.2, 0.3), shaken(write, 0.2, 0.3, 1e-4)
    assert with_dead.field("PGA").median == pytest.approx(sound.field("PGA").median)
    assert "weak_readings" in [note.kind for note in with_dead.notes]
    with pytest.raises(api.InputError, match="Check their units"):
        shaken(write, 0.002, 0.003)
