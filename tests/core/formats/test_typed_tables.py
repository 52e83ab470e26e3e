"""Numbers, money, names and headers as people type them, and as the pages print them."""

import pytest
from samples import ROOT, asset

from stylobate.core import api
from stylobate.core.formats.costs import TITLES, read_costs, typed_amount
from stylobate.core.formats.ground_map import read_ground_map, with_ground_map
from stylobate.core.formats.portfolio import inspect_portfolio
from stylobate.core.formats.tables import stream
from stylobate.core.formats.tables.reader import ColumnsError
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import numeral, phrase
from stylobate.dashboard import steps
from stylobate.dashboard.widgets.typed import read_degrees, read_numbers, read_share

CASES = ROOT / "tests/data/cases/tables"
HEAD, ROW = "id,lon,lat,height_m,base_diameter_m", "a,23.7,38,6,1"
NAMED = api.Portfolio(
    "named",
    (asset(name="Aphaia", local_name="Αφαία"), asset(id="b", name="Stoa"), asset(id="c", name="Stoa")),
)


@pytest.mark.parametrize("code", ["en", "el", "it", "tr"])
def test_what_a_page_prints_can_be_typed_back(write, code):
    say = language_of(code).say
    for currency in ("", "€", "TRY", "old lire"):
        for amount in (0, 950.5, 1250.5, 40_000, 100_000, 1_234_567):
            assert typed_amount(say(steps.money(amount, currency)), "it", currency) == amount
    assert read_share(say(numeral("20%")), "it", 0.45) == 0.2
    assert read_degrees(say(numeral("2.5°")), "it", 44) == 2.5
    rows = [
        (phrase("Id"), phrase("Action"), phrase("Cost")),
        *((phrase("Any monument"), title, steps.money(100_000, "€")) for title in steps.TITLES.values()),
        ("ΑΦΑΙΑ", steps.TITLES["plumb"], steps.money(8000, "€")),
    ]
    costs = read_costs(write("costs.csv", "\n".join("\t".join(map(say, row)) for row in rows)), NAMED)
    assert costs.amounts == {("", action): 100_000 for action in TITLES} | {("a", "plumb"): 8000}


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        ("6,6.5,7", (6, 6.5, 7)),
        ("475,2475", (475, 2475)),
        ("0.9, 1.8,2.7", (0.9, 1.8, 2.7)),
        ("0,9; 1,825;2,7", (0.9, 1.825, 2.7)),
        ("0,9 1,8", (0.9, 1.8)),
        ("1.825", (1.825,)),
        (" ", None),
    ],
)
def test_a_list_is_parted_by_commas_unless_they_are_decimal(typed, numbers):
    assert read_numbers(typed, "it") == numbers


@pytest.mark.parametrize(
    ("typed", "cause"), [("0.2", "share or a percentage"), ("60", "0 to 45%"), ("-1", "negative")]
)
def test_a_typed_share_that_is_unclear_or_impossible_is_refused(typed, cause):
    with pytest.raises(api.InputError, match=cause):
        read_share(typed, "the base lost", 0.45)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("note\na,plumb,50,000", "row 2: cost '50,000' runs into the next column"),
        ("contractor\na,plumb,€50,000.00", "runs into the next column"),
        ("currency\na,plumb,5,EUR\nb,plumb,5,₺", "several currencies"),
        ("currency\na,plumb,5 €,TRY", "several currencies"),
        ("currency\na,plumb,5,kEUR", "unknown currency 'kEUR'"),
        ("note\nStoa,plumb,5,", "'Stoa' names b, c"),
    ],
)
def test_costs_that_would_be_misread_are_refused(write, rows, cause):
    with pytest.raises(api.InputError, match=cause):
        read_costs(write("costs.csv", f"asset_id,action,cost,{rows}\n"), NAMED)


def test_a_name_matches_only_with_its_own_numbers(write):
    twelve = api.Portfolio("one", (asset(name="Column 12"),))
    with pytest.raises(api.InputError, match=r"unknown asset 'Column 1\.2'"):
        read_costs(write("costs.csv", "asset_id,action,cost\nColumn 1.2,plumb,5\n"), twelve)


@pytest.mark.parametrize("given", [{"crs": "EPSG:5703"}, {"encoding": "idna"}], ids=["heights", "codec"])
def test_a_system_or_an_encoding_that_cannot_serve_is_refused(given):
    with pytest.raises(api.InputError, match=r"clean\.csv: unknown"):
        api.read_portfolio(CASES / "clean.csv", **given)


def test_a_column_gives_the_currency(write):
    path = write("costs.csv", "asset_id,action,cost,currency,year\na,plumb,500,eur,2026\nb,plumb,5,€,2026\n")
    assert read_costs(path, NAMED).currency == "EUR"


def test_a_decimal_comma_that_runs_into_a_note_is_refused(write):
    with pytest.raises(api.InputError, match="base_loss '0,2' runs into"):
        api.read_portfolio(write("p.csv", f"{HEAD},base_loss,notes\n{ROW},0,2\n"))


@pytest.mark.parametrize("costs", ["costs_it.csv", "costs_clean.xlsx"])
def test_a_budget_may_name_its_currency(costs):
    from stylobate.dashboard.cli.study_flags import CostFlags

    study = api.Study(CASES / "clean.csv")
    assert CostFlags(CASES / costs, "15.000,00 €").priced(study)[1] == 15_000


@pytest.mark.parametrize(
    ("header", "cells", "place"),
    [
        ("lon;lat", "23°42′Α;38°Β", (23.7, 38)),
        ("lon;lat", "23°42′Ε;38°Ν", (23.7, 38)),
        ("Boylam;Enlem", "27,5 D;38 K", (27.5, 38)),
        ("Boylam;Enlem", "7,9°B;38°G", (-7.9, -38)),
        ("Longitudine;Latitudine", "7°54′ O;38° N", (-7.9, 38)),
        ("lon;lat", "23d42m00s;38d00m00s", (23.7, 38)),
        ("GPS", "38°Β 23°42′Α", (23.7, 38)),
        ("GPS", "7,9°B 38°K", (-7.9, 38)),
        ("GPS", "38d00m00sN 23d42m00sE", (23.7, 38)),
    ],
)
def test_compass_letters_are_read_in_each_language(write, header, cells, place):
    (found,) = api.read_portfolio(write("p.csv", f"id;{header};height;diameter\na;{cells};6;1\n")).assets
    assert (found.lon, found.lat) == pytest.approx(place)


@pytest.mark.parametrize("cells", ["23.7;38°Ν", "23°42′Α;38°Ν", "7.9 O;38 N"])
def test_a_compass_letter_that_nothing_settles_is_refused(write, cells):
    with pytest.raises(api.InputError, match="opposite sides in two languages"):
        api.read_portfolio(write("p.csv", f"id;lon;lat;height;diameter\na;{cells};6;1\n"))


@pytest.mark.parametrize(
    ("header", "name", "page"),
    [
        *(("Όνομα,Κλίση", "Ναός Αφαίας", page) for page in ("cp737", "cp869", "mac-greek")),
        ("Adı,Eğim", "Apollon Tapınağı", "cp857"),
        ("name,lean", "İzmir", "cp1254"),
        *(("Nome,Inclinazione", "Località di Mérida", page) for page in ("cp850", "mac-roman")),
    ],
)
def test_the_code_pages_of_dos_and_the_mac_are_read(write, header, name, page):
    (found,) = api.read_portfolio(write("p.csv", f"{HEAD},{header}\n{ROW},{name},2\n", page)).assets
    assert (found.name, found.lean_deg) == (name, 2)


@pytest.mark.parametrize("headers", ["inclination,soil", "Lean angle (°),Site class"])
def test_other_usual_headers_for_lean_and_ground_are_known(write, headers):
    (found,) = api.read_portfolio(write("p.csv", f"{HEAD},{headers}\n{ROW},4,C\n")).assets
    assert (found.lean_deg, found.ground) == (4, "C")


def test_the_user_says_what_an_unused_column_is(write):
    path = write("p.csv", "id,lon,lat,Höhe cm,diameter,Neigung,Fehlt (%),tilt\na,23.7,38,600,1,2,20,0\n")
    with pytest.raises(ColumnsError) as lacking:
        inspect_portfolio(path)
    assert lacking.value.unused == ("Höhe cm", "Neigung", "Fehlt (%)")
    assert inspect_portfolio(path, columns={"Höhe cm": "height_m"}).unused == ("Neigung", "Fehlt (%)")
    reading = inspect_portfolio(
        path, columns={"Höhe cm": "height_m", "Neigung": "lean_deg", "Fehlt (%)": "base_loss"}
    )
    (found,) = reading.portfolio.assets
    assert (found.height_m, found.lean_deg, found.base_loss, reading.unused) == (6, 2, 0.2, ("tilt",))
    for columns, cause in (
        ({"Höhe": "height_m"}, "no column is headed Höhe"),
        ({"tilt": "x"}, "unknown column 'x'"),
    ):
        with pytest.raises(api.InputError, match=cause):
            inspect_portfolio(path, columns=columns)


def test_a_column_that_seems_to_be_the_lean_is_asked_about_until_the_user_says(write):
    path = write("p.csv", f"{HEAD},measured lean,background\n{ROW},4,Doric\n")
    with pytest.raises(ColumnsError, match="is 'measured lean' the lean_deg"):
        api.read_portfolio(path)
    assert api.read_portfolio(path, columns={"measured lean": "lean_deg"}).assets[0].lean_deg == 4
    assert api.read_portfolio(path, columns={"measured lean": ""}).assets[0].lean_deg is None


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,27,38,1,6,,", "height and diameter swapped"),
        ("x,38,31,6,1,,", "longitude and latitude seem swapped"),
    ],
)
def test_a_slip_that_would_make_a_monument_look_safe_is_refused(write, row, cause):
    with pytest.raises(api.InputError, match=f"row 4: .*{cause}"):
        api.read_portfolio(write("p.csv", f"{HEAD},ground,vs30\na,31,37,6,1,,\nb,30,37,6,1,,\n{row}\n"))


def test_a_stated_coordinate_system_confirms_a_place(write):
    path = write("p.csv", f"{HEAD}\na,31,37,6,1\nb,30,37,6,1\nx,38,31,6,1\n")
    assert api.read_portfolio(path, "EPSG:4326").lon[2] == pytest.approx(38)


@pytest.mark.parametrize("gap", ["nan", "", "-9999", "0", "65535", "-3.4028235e+38"])
@pytest.mark.parametrize("whole_bytes", [0, stream.WHOLE_BYTES], ids=["streamed", "whole"])
def test_cells_with_no_data_leave_the_rest_of_a_site_model(write, monkeypatch, gap, whole_bytes):
    monkeypatch.setattr(stream, "WHOLE_BYTES", whole_bytes)
    portfolio = api.read_portfolio(CASES / "no_ground.csv")
    holed = write("vs.csv", (CASES / "vs_nan.csv").read_text().replace("nan", gap))
    clean, read = (
        with_ground_map(portfolio, read_ground_map(path)) for path in (CASES / "vs_clean.csv", holed)
    )
    assert read.assets == clean.assets and read.assets[0].map_vs30 == 270
