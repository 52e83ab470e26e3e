"""A workbook is read as its owner sees it."""

import datetime
import math
from pathlib import Path

import pytest
from samples import ROOT
from workbooks import large_workbook, with_parts, workbook

from stylobate.core import api, limits
from stylobate.core.formats.costs import read_costs
from stylobate.core.formats.drum_table import read_drum_table
from stylobate.core.formats.ground_map import read_ground_map
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.records import read_record

CASES = Path(ROOT, "tests/data/cases/tables")
CLEAN = api.read_portfolio(CASES / "clean.csv")
PRICES = {("A", "plumb"): 40_000, ("A", "fill_base"): 1250.5, ("B", "plumb"): 12_500, ("C", "plumb"): 9000}
HEAD = ["id", "lon", "lat", "height_m", "base_diameter_m"]
A, B = ["a", 23.7, 38, 6, 1], ["b", 23.8, 38, 7, 1.2]
COSTS = ["asset_id", "action", "cost"]


@pytest.fixture
def saved(write):
    return lambda sheets, change=lambda book: None: write("book.xlsx", workbook(sheets, change))


def merging(*ranges):
    return lambda book: [book.worksheets[0].merge_cells(each) for each in ranges]


def said(result):
    return " ".join(map(str, result.notes))


@pytest.mark.parametrize("name", ["loss_percent.xlsx", "hidden_sheet.xlsx"])
def test_percentages_and_a_hidden_sheet_leave_the_clean_portfolio(name):
    assert api.read_portfolio(CASES / name).assets == CLEAN.assets


def test_each_regions_sheet_is_read():
    read = api.read_portfolio(CASES / "sheet_per_region.xlsx")
    assert read.ids == ["olympia", "nemea", "didyma", "assos"] and "not read" not in said(read)


@pytest.mark.parametrize("name", ["costs_clean.xlsx", "costs_merged.xlsx", "costs_it.csv"])
def test_merged_ids_and_italian_prices_are_the_clean_costs(name):
    assert read_costs(CASES / name, CLEAN).amounts == PRICES


def test_dots_in_prices_part_the_thousands():
    assert read_costs(CASES / "costs_text_dots.xlsx", CLEAN).amounts == PRICES | {("A", "fill_base"): 1250}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("costs_two_currencies.xlsx", "several currencies.*TRY in row 2"),
        ("costs_mixed_marks.csv", "45 or 45000"),
    ],
)
def test_costs_that_cannot_be_added_up_are_refused(name, cause):
    with pytest.raises(api.InputError, match=cause):
        read_costs(CASES / name, CLEAN)


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("base_loss", (0.2, "0.0%"), "base_loss", 0.2),
        ("Base loss (share)", (0.2, "%0"), "base_loss", 0.2),
        ("base_loss", (20, '0"%"'), "base_loss", 0.2),
        ("base_loss (%)", (20, "0\\%"), "base_loss", 0.2),
        ("base_loss (%)", (0.002, "0.0%;[Red]-0.0%"), "base_loss", 0.002),
        ("importance", (1.5, "0%"), "importance", 1.5),
        ("top_diameter_m", (85, '0 "cm"'), "top_diameter_m", 0.85),
        ("top_diameter_m", (0.855, "#,##0.000_ ;\\-#,##0.000\\ "), "top_diameter_m", 0.855),
        ("lean_deg", (1.5, "0.0°"), "lean_deg", 1.5),
        ("lean_deg", (1.5, "0.00E+00"), "lean_deg", 1.5),
        ("standing_since", (444, '0 "BC"'), "standing_since", -444),
        ("name", (7, "000"), "name", "007"),
        ("lean_deg", "#N/A", "lean_deg", None),
    ],
)
def test_a_cell_is_what_its_format_shows(saved, header, cell, field, value):
    (asset,) = api.read_portfolio(saved({"S": [[*HEAD, header], [*A, cell]]})).assets
    assert getattr(asset, field) == value


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("lean_deg", (0.02, "0%"), "known unit"),
        ("base_loss (%)", 0.2, "a share or a percentage"),
        ("lean_deg", (datetime.datetime(2026, 5, 1), "d.m"), "turned it into a date"),
        ("lean_deg", "=1+1", "never calculated"),
        ("name", "=A2", "never calculated"),
        ("lean_deg", "#DIV/0!", "error of a formula"),
        ("site", "#REF!", "error of a formula"),
    ],
)
def test_a_cell_without_a_sure_value_is_refused(saved, header, cell, cause):
    with pytest.raises(api.InputError, match=f"book.xlsx: row 2: .*{cause}"):
        api.read_portfolio(saved({"S": [[*HEAD, header], [*A, cell]]}))


def test_a_formula_gives_its_saved_value_unless_that_is_a_stand_in(write):
    def valued(value):
        def change(parts):
            sheet = "xl/worksheets/sheet1.xml"
            parts[sheet] = parts[sheet].replace(b"<v />", b"<v>%d</v>" % value)

        return write("book.xlsx", with_parts(workbook({"S": [[*HEAD, "lean"], [*A, "=1+1"]]}), change))

    assert api.read_portfolio(valued(2)).assets[0].lean_deg == 2
    with pytest.raises(api.InputError, match="never calculated"):
        api.read_portfolio(valued(0))


@pytest.mark.parametrize(
    ("shown", "currency"),
    [
        ('_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-;_-* "-"??\\ "€"_-;_-@_-', "EUR"),
        ("_-* #,##0.00\\ _€_-;\\-* #,##0.00\\ _€_-", ""),
        ("[$€-2]\\ #,##0", "EUR"),
        ("[$-408]#,##0", ""),
        ("#,##0\\ [$TRY]", "TRY"),
        ("#,##0.00\\ \\T\\L", "TRY"),
        ('"$"#,##0_);\\("$"#,##0\\)', "$"),
    ],
)
def test_a_format_names_the_currency(saved, shown, currency):
    costs = read_costs(saved({"S": [COSTS, ["A", "plumb", (40_000, shown)]]}), CLEAN)
    assert (costs.amounts, costs.currency) == ({("A", "plumb"): 40_000}, currency)


@pytest.mark.parametrize(
    ("title", "cell", "cause"),
    [
        ("Works", 12.345, "12.345 or 12345"),
        ("Works", (40, '0.000 "€"'), "40 or 40000"),
        ("Works", (40, '0 "k€"'), "not a number"),
        ("Works, in thousands of euros", 40, "in thousands"),
    ],
)
def test_a_price_that_may_be_a_thousand_times_too_low_is_refused(saved, title, cell, cause):
    with pytest.raises(api.InputError, match=cause):
        read_costs(saved({"S": [[title], COSTS, ["A", "plumb", cell]]}), CLEAN)


def test_merged_titles_headers_headings_and_numbers_are_read_as_they_look(saved):
    rows = [
        ["Survey of 2026"],
        ["id", "Place", None, "Sizes (cm)", "Diameter (m)", None, "Capital", None, "Lean", None],
        [None, "lon", "lat", "Height", "base", "top", "Height (m)", "Width (m)"],
        ["Attica"],
        ["a", 23.7, 38, 600, 1, 0.8, 0.5, 1.1, 2],
        ["b", 23.8, None, 700, 1.2, None, 0.5, 1.3],
    ]
    merges = "A1:J1", "A2:A3", "B2:C2", "E2:F2", "G2:H2", "I2:J3", "A4:J4", "C5:C6", "E6:F6", "I5:J6"
    table = api.read_portfolio(saved({"S": rows}, merging(*merges))).assets
    read = [(a.id, a.lat, a.height_m, a.base_diameter_m, a.top_diameter_m, a.lean_deg) for a in table]
    assert read == [("a", 38, 6, 1, 0.8, 2), ("b", 38, 7, 1.2, 1.2, 2)]
    assert [(a.capital_height_m, a.capital_width_m) for a in table] == [(0.5, 1.1), (0.5, 1.3)]


def test_a_group_tells_two_headers_apart_and_a_wide_title_is_no_header(saved):
    rows = [[None, None, None, "Pedestal", "Column"], [*HEAD[:3], "Height", "Height (m)", "Diameter"]]
    path = saved({"S": [*rows, ["a", 23.7, 38, 2, 6, 1]]}, merging("E1:F1"))
    assert api.read_portfolio(path).assets[0].height_m == 6
    titled = api.read_portfolio(saved({"S": [["Survey"], HEAD, A]}, merging("A1:H1")))
    assert (titled.ids, titled.notes) == (["a"], ())


def test_a_row_under_the_header_may_give_the_currency(saved):
    costs = read_costs(saved({"S": [COSTS, [None, None, "(€)"], ["A", "plumb", 500]]}), CLEAN)
    assert (costs.amounts, costs.currency) == ({("A", "plumb"): 500}, "EUR")


def test_a_heading_over_costs_without_ids_does_not_let_them_serve_all(saved):
    with pytest.raises(api.InputError, match="row 2"):
        read_costs(saved({"S": [COSTS, ["A"], [None, "plumb", 500]]}, merging("A2:C2")), CLEAN)


def test_hidden_rows_and_columns_are_read_and_said_but_give_way_to_visible_ones(saved):
    def hide(book):
        book.active.row_dimensions[3].hidden = True
        book.active.column_dimensions.group("F", "G", hidden=True)

    rows = [[*HEAD, "ground", "lean_deg", "tilt"], [*A, "soft", 0, 2], [*B, "rock", 0, 1]]
    read = api.read_portfolio(saved({"S": rows}, hide))
    assert [(a.ground, a.lean_deg) for a in read.assets] == [("soft", 2), ("rock", 1)]
    assert "hidden or filtered columns and rows were read too: ground, 3." in said(read)


def test_regions_may_differ_in_order_and_units_beside_notes_lists_and_hidden_sheets(saved):
    sheets = {
        "Read me": [["Give each monument's id, lon and lat"]],
        "Lists": [["ground", "vs30"], ["rock", 800], ["soft", 280]],
        "Old": [HEAD, ["z", 23, 38, 3, 1]],
        "North": [HEAD, A],
        "Empty": [HEAD],
        "South": [
            ["Title"],
            ["Height (cm)", "Diameter", "lat", "lon", "Code", "lean"],
            [700, 1.2, 38, 23.8, "b", 2],
        ],
    }
    read = api.read_portfolio(saved(sheets, lambda book: setattr(book["Old"], "sheet_state", "veryHidden")))
    assert [(a.id, a.height_m, a.lean_deg) for a in read.assets] == [("a", 6, None), ("b", 7, 2)]
    assert "Read me, Lists, Old, Empty" in said(read)


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ([HEAD, B, A], r"row 3 \[South\]: duplicate id 'a', already in row 2 \[North\]"),
        ([["id", "lon", "lat", "hight", "diameter"], B], r"book.xlsx \[South\]: no column for height_m"),
        ([["Nr", "lon", "lat", "Höhe", "Breite"], B], r"book.xlsx \[South\]: no column for id"),
        ([["id", "lean_deg"], ["a", 3]], r"book.xlsx \[South\]: no column for lon.*Hide a sheet"),
    ],
)
def test_no_sheet_of_monuments_is_passed_over(saved, second, cause):
    with pytest.raises(api.InputError, match=cause):
        api.read_portfolio(saved({"North": [HEAD, A], "South": second}))


def test_a_table_on_a_hidden_sheet_alone_is_refused_as_hidden(saved):
    path = saved(
        {"Cover": [["Survey"]], "Data": [HEAD, A]}, lambda b: setattr(b["Data"], "sheet_state", "hidden")
    )
    with pytest.raises(api.InputError, match=r"hidden.*Data"):
        api.read_portfolio(path)


def test_other_tables_go_on_over_sheets_but_two_columns_are_not_stacked(saved):
    def two(header, first, second):
        return saved({"One": [header, first], "Two": [header, second]})

    assert len(read_costs(two(COSTS, ["A", "plumb", 1], ["B", "plumb", 2]), CLEAN).amounts) == 2
    assert read_ground_map(two(["lon", "lat", "vs30"], [23, 38, 300], [24, 38, 400])).vs30.tolist() == [
        300,
        400,
    ]
    shaking = read_intensities(two(["id", "PGA (%g)"], ["A", 20], ["B", (0.3, "0%")]), CLEAN)
    assert shaking.fields["PGA"].median[:2] == pytest.approx([0.2, 0.3])
    with pytest.raises(api.InputError, match="One, Two each have such a table"):
        read_drum_table(two(["height", "bottom diameter", "top diameter"], [3, 1, 0.9], [3, 1, 0.8]))


def test_a_record_keeps_the_digits_that_its_format_hides(saved):
    values = [round(0.3 * math.sin(n), 5) for n in range(20)]
    rows = [[(n / 100, "0.000"), (value, "0.000")] for n, value in enumerate(values)]
    record = read_record(saved({"S": [["time_s", "acc_g"], *rows]}))
    assert record.dt == pytest.approx(0.01) and record.axes().max() == pytest.approx(max(values), rel=1e-9)


def test_empty_formatted_rows_do_not_count_and_filled_ones_do(write, monkeypatch):
    monkeypatch.setattr(limits, "ASSETS", 20)
    assert len(api.read_portfolio(write("long.xlsx", large_workbook(20, 20_000)))) == 20
    with pytest.raises(api.InputError, match="21 or more rows is over the limit of 20"):
        api.read_portfolio(write("over.xlsx", large_workbook(21)))
