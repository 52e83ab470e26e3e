"""Slips that would give a confident number on the safe-looking side."""

import numpy as np
import pytest
from samples import asset
from workbooks import with_parts, workbook

from stylobate.core import api
from stylobate.core.formats.costs import read_costs
from stylobate.core.formats.ground_map import read_ground_map, with_ground_map
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.scans import read_cloud
from stylobate.core.formats.stations import read_stations

ONE = api.Portfolio("one", (asset(), asset(id="b")))
HEADER, ROW = ["id", "lon", "lat", "height_m", "base_diameter_m"], ["a", 23, 38, 6, 1]
COSTS = ["asset_id", "action", "cost"]


@pytest.mark.parametrize("padding", [0, 1e-20])
def test_a_short_curve_gives_no_rate_though_it_is_padded(write, padding):
    rows = [f"{pga},{1e-4 * pga**-2 if pga < 0.2 else padding}" for pga in (0.01, 0.03, 0.1, 0.15, 0.3, 1, 3)]
    hazard = api.read_curves(write("curve.csv", "\n".join(["pga_g,rate", *rows])))
    assert api.Study(ONE, api.Assumptions(hazard=hazard)).rank().table["maf"].isna().all()


def test_a_velocity_in_metres_is_refused(write):
    with pytest.raises(api.InputError, match="row 2: its PGV is far too small"):
        read_stations(write("s.csv", "lon,lat,pga_g,pgv\n23,38,0.4,0.35\n"))
    with pytest.raises(api.InputError, match="row 2: its PGV is far too small"):
        read_intensities(write("i.csv", "asset_id,pga_g,pgv\na,0.4,0.35\n"), ONE)


def test_a_header_that_is_a_row_higher_and_a_formats_ornaments_are_read(write):
    rows = [[*[None] * 5, "lean_deg"], HEADER, ["a", 23, 38, (600, '"cm "0'), (1, '"Ø "0.00"*"'), 2]]

    def odd_font(parts):
        parts["xl/styles.xml"] = parts["xl/styles.xml"].replace(b'family val="2"', b'family val="34"')

    (read,) = api.read_portfolio(write("p.xlsx", with_parts(workbook({"S": rows}), odd_font))).assets
    assert (read.height_m, read.base_diameter_m, read.lean_deg) == (6, 1, 2)


def test_a_sheet_of_more_rows_without_the_headers_is_refused(write):
    with pytest.raises(api.InputError, match=r"\[More\], row 1: it looks like more of the table"):
        api.read_portfolio(write("p.xlsx", workbook({"First": [HEADER, ROW], "More": [["b", *ROW[1:]]]})))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([COSTS, ["a", "plumb", 40], ["Amounts in thousands"]], "in thousands"),
        ([[*COSTS, "unit"], ["a", "plumb", 40, "k€"]], "in thousands"),
        ([COSTS, ["a", "plumb", 40], ["b", "plumb", "1.250,50"]], "lost its thousands"),
        ([[*COSTS, "Birim"], ["a", "plumb", 4000, "EUR"], ["b", "plumb", 4000, "TL"]], "several currencies"),
        ([[*COSTS, "quantity"], ["a", "plumb", 5000, 8]], "one of several"),
        ([COSTS, ["a", "plumb", (40, '0".000 €"')]], "not a number"),
    ],
)
def test_prices_that_are_not_whole_or_not_alike_are_refused(write, rows, cause):
    with pytest.raises(api.InputError, match=cause):
        read_costs(write("c.xlsx", workbook({"S": rows})), ONE)


@pytest.mark.parametrize("price", ["40.000 ΕΥΡΩ", "40.000 TL.", "€. 40.000", "40.000,-", (40000, '0,"k€"')])
def test_a_price_is_read_as_people_write_it(write, price):
    assert (
        read_costs(write("c.xlsx", workbook({"S": [COSTS, ["a", "plumb", price]]})), ONE).of("a", "plumb")
        == 40_000
    )


@pytest.mark.parametrize(
    ("rows", "vs30"), [("23.7,38,nan\n23.8,38,900", None), ("23.7,38,900\n23.7,38,270", 270)]
)
def test_a_site_models_gap_or_repeat_never_makes_the_ground_firmer(write, rows, vs30):
    ground = read_ground_map(write("vs.csv", f"lon,lat,vs30\n{rows}\n"))
    assert with_ground_map(ONE, ground).assets[0].map_vs30 == vs30


@pytest.mark.parametrize(("flag", "value"), [("scalar_Classification", 7), ("Withheld", 1)])
def test_flagged_points_are_dropped_from_text_and_ply(write, flag, value):
    rows = "".join(f"1.5 2.5 {height}.5 {value * (height == 3)}\n" for height in range(5))
    properties = "".join(f"property float {name}\n" for name in ("x", "y", "z", flag))
    ply = f"ply\nformat ascii 1.0\nelement vertex 5\n{properties}end_header\n"
    for path in (write("a.ply", ply + rows), write("a.xyz", f"x y z {flag}\n{rows}")):
        assert np.array_equal(read_cloud(path).points[:, 2], [0.5, 1.5, 2.5, 4.5])
    with pytest.raises(api.InputError, match="states 9 points"):
        read_cloud(write("b.xyz", f"# Number of points: 9\n{rows}"))
