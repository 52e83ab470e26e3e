"""However an ordinary table was saved, it gives what the clean one gives."""

import csv
import io
import math
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import asset, hostile_portfolio

from stylobate.core import api
from stylobate.core.formats.drum_table import drum_table, inspect_drum_table, read_drum_table
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.records import read_record
from stylobate.core.formats.results import export_table
from stylobate.core.formats.stations import read_stations
from stylobate.core.structures.column import Capital, Joints, equal_drums
from stylobate.core.workspace import bundled

WAVE = [f"{0.3 * math.sin(n):.4f}" for n in range(20)]
TABLES = {
    "portfolio": (
        [
            ["id", "name", "lon", "lat", "height_m", "base_diameter_m"],
            ["a", "Temple, east", "23.525", "37.755", "5.29", "0.95"],
            ["b", "Other", "24.0", "37.65", "12.125", "1.6"],
        ],
        lambda path: api.read_portfolio(path).assets,
    ),
    "drums": (
        [
            ["height_m", "bottom_diameter_m", "top_diameter_m", "offset_x_m"],
            ["1.215", "1.65", "1.612", "0"],
            ["2.95", "1.612", "1.5", "-0.012"],
        ],
        read_drum_table,
    ),
    "intensities": (
        [["asset_id", "pga_g"], ["aphaia", "0.201"], ["sounion", "1.076"]],
        lambda path: (
            read_intensities(path, bundled.portfolio("attica")).fields["PGA"].median[[0, 2]].round(9).tolist()
        ),
    ),
    "stations": (
        [
            ["station", "lon", "lat", "pga_g"],
            ["A", "23.525", "37.755", "0.345"],
            ["B", "24.0", "37.65", "0.1"],
        ],
        lambda path: np.round([(s := read_stations(path)).lon, s.lat, s.readings["PGA"]], 9).tolist(),
    ),
    "record": (
        [["time_s", "acc_g"], *([f"{n / 100:.2f}", value] for n, value in enumerate(WAVE))],
        lambda path: ((record := read_record(path)).dt, record.axes().round(9).tolist()),
    ),
}


def text(rows, delimiter=",", ending="\n", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=ending, **options).writerows(rows)
    return out.getvalue()


def is_number(cell):
    return bool(re.fullmatch(r"-?[\d.]+", cell))


def commas(rows):
    return [[cell.replace(".", ",") if is_number(cell) else cell for cell in row] for row in rows]


def workbook(rows):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Survey")
    for row in [["Survey of the site"], [], *rows]:
        sheet.append([float(cell) if is_number(cell) else cell for cell in row])
    book.save(out)
    return out.getvalue()


def converted(rows, header_unit, cell_unit):
    """Metres as centimetres, and g as cm/s², named in the header or in each cell."""
    units = {"_m": ("cm", 100), "_g": ("cm/s²", 980.665)}
    columns = []
    for name, *cells in zip(*rows, strict=True):
        unit, factor = units.get(name[-2:], (None, 1))
        changed = (
            [
                f"{name[:-2]} ({unit})" if header_unit else name,
                *(f"{float(c) * factor:.12g}{f' {unit}' * cell_unit}" for c in cells),
            ]
            if unit
            else [name, *cells]
        )
        columns.append(changed)
    return list(zip(*columns, strict=True))


def sexagesimal(rows):
    def angle(value, side):
        seconds = round(float(value) * 3600)
        return f"{seconds // 3600}°{seconds // 60 % 60}′{seconds % 60}″{side}"

    sides = [{"lon": "E", "lat": "N"}.get(name) for name in rows[0]]
    return [
        rows[0],
        *(
            [angle(cell, side) if side else cell for cell, side in zip(row, sides, strict=True)]
            for row in rows[1:]
        ),
    ]


WAYS = {
    "byte-order mark and CRLF": lambda rows: text(rows, ending="\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "old Mac line ends": lambda rows: text(rows, ending="\r"),
    "semicolons and decimal commas": lambda rows: text(commas(rows), ";"),
    "quoted decimal commas": lambda rows: text(commas(rows)),
    "sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "title and empty rows": lambda rows: text(
        [["Ministry survey"], [], rows[0], [""] * len(rows[0]), *rows[1:], [], [""] * 3]
    ),
    "Greek title": lambda rows: text([["Υπουργείο Πολιτισμού"], *rows], ";").encode("cp1253"),
    "capitals and spaces": lambda rows: text(
        [[f" {name.upper().replace('_', ' ')} " for name in rows[0]], *rows[1:]]
    ),
    "trailing separators": lambda rows: text([[*row, "", ""] for row in rows]),
    "units in headers": lambda rows: text(converted(rows, True, False)),
    "units in cells": lambda rows: text(converted(rows, False, True)),
    "degrees, minutes, seconds": lambda rows: text(sexagesimal(rows)),
    "XLSX": workbook,
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", TABLES)
def test_an_ordinary_table_reads_like_the_clean_one(write, kind, way):
    rows, read = TABLES[kind]
    assert read(write("saved.xlsx" if way == "XLSX" else "saved.csv", WAYS[way](rows))) == read(
        write("clean.csv", text(rows))
    )


HEADER = "id,name,lon,lat,height_m,base_diameter_m\n"


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Ναός Αφαίας", "cp1253"),
        ("Άργος", "iso8859-7"),
        ("Tapınağı Şehri", "cp1254"),
        ("Sélinonte à côté", "cp1252"),
    ],
)
def test_names_survive_their_code_page_and_the_guess_is_stated(write, name, page):
    read = api.read_portfolio(write("p.csv", f"{HEADER}a,{name},23.7,38,6,1\n", page))
    assert read.names == [name] and page in str(read.notes[0])


@pytest.mark.parametrize(
    ("name", "page"), [("Νεμέα", "cp1253"), ("ΒΆΣΗ", "iso8859-7"), ("Muğla", "cp1254"), ("Forlì", "cp1252")]
)
def test_one_short_name_at_the_end_of_a_long_table_survives_its_code_page(write, name, page):
    rows = "".join(f"{n},{'Column ' * 70},23.7,38,6,1\r\n" for n in range(500))
    assert api.read_portfolio(write("p.csv", f"{HEADER}{rows}a,{name},23.7,38,6,1", page)).names[-1] == name


def test_a_given_encoding_is_obeyed(write):
    path = write("p.csv", f"{HEADER}a,Þórsmörk,23.7,38,6,1\n", "cp1252")
    assert api.read_portfolio(path, encoding="cp1252").names == ["Þórsmörk"]


def test_greek_headers_and_a_row_of_units_are_understood(write):
    path = write(
        "p.csv",
        "Κωδικός;Όνομα;Γεωγραφικό μήκος;Γεωγραφικό πλάτος;Ύψος;Διάμετρος "
        "βάσης\n;;;;cm;mm\na;A;23,7;38;600;1.000\n",
    )
    assert api.read_portfolio(path).assets == (asset(),)


def test_every_bad_row_is_listed_at_once_with_its_cause(write):
    rows = (
        "a,A,23,38,-6,1\nb,B,23,38,6,wide\na,C,23,38,6,1\nd,D,23,98,6,1\ne,Temple, "
        "east,23,38,6,1\nf,F,23,38,600,100\n"
    )
    with pytest.raises(api.InputError) as caught:
        api.read_portfolio(write("sites.csv", HEADER + rows))
    for part in (
        "sites.csv",
        "row 2: height_m '-6' is negative",
        "row 3: base_diameter_m 'wide' is not a number",
        "row 4: duplicate id 'a', already in row 2",
        "row 5: lat '98'",
        "row 6: 7 cells under 6 headers",
        "row 7: height_m '600' must be at most 60 m. If it is in another unit",
    ):
        assert part in str(caught.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,name,lon,lat\na,A,23,38\n", "no column for height_m, base_diameter_m"),
        (HEADER.replace("height_m", "height (cubits)") + "a,A,23,38,6,1\n", "unknown unit"),
        (HEADER.strip() + ",Height (cm)\na,A,23,38,6,1,700\n", "both give height_m"),
        (HEADER.strip() + ',importance\na,A,23,38,6,1,"1,250"\n', "could be 1.25 or 1250"),
        (HEADER + 'a,"Open,23,38,6,1\nb,B,23,38,6,1\nc,Shut",23,38,6,1\n', "quotation mark"),
        (HEADER + "a,A,38°N,23°E,6,1\n", "swapped"),
        (HEADER + "a,A,476000,4203000,6,1\n", "EPSG:2100"),
        ("", "empty"),
    ],
)
def test_what_is_ambiguous_or_missing_is_named(write, content, cause):
    with pytest.raises(api.InputError, match=cause):
        api.read_portfolio(write("p.csv", content))


def test_swapped_coordinates_odd_sizes_and_unused_columns_are_questioned(write):
    notes = " ".join(
        map(
            str,
            api.read_portfolio(
                write(
                    "p.csv",
                    HEADER.strip() + ",top_diamter\na,A,37.9,23.7,6,1,\nb,B,23.7,38,2,1,\nc,C,23.7,38,6,1,\n",
                )
            ).notes,
        )
    )
    assert "swapped for a?" in notes and "diameters tall) for b?" in notes and "top_diamter" in notes


def test_drums_listed_from_the_top_are_questioned_and_a_total_is_left_out(write):
    survey = inspect_drum_table(
        write(
            "d.csv", "drum,height,bottom diameter,top diameter\n1,2,0.9,0.8\n2,2,1.0,0.95\nTotal,4,1.9,1.75\n"
        )
    )
    assert len(survey.column.drums) == 2 and "from the base up" in " ".join(map(str, survey.notes))


SURVEY = api.Column(
    drums=(
        *equal_drums(4, 1, 0.9, 3),
        api.Drum(
            height=1,
            bottom_diameter=0.9,
            top_diameter=0.8,
            offset_x=-0.01,
            chip_depth=0.05,
            chip_direction=30,
        ),
    ),
    capital=Capital(height=0.4, width=1.1, depth=1.0),
)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg"])
def test_every_export_imports_again_unchanged(write, suffix):
    surveyed = asset(id="007", vs30=450, importance=2).surveyed(
        SURVEY.replace(tilt=1, joints=Joints(damping=0.02))
    )
    assets = (
        *hostile_portfolio().assets,
        *bundled.portfolio("aegean").assets,
        surveyed,
        asset(id="'=x", name="NA", columns=3, beam_mass_ratio=1),
    )
    exported = export_table(portfolio_table(api.Portfolio("all", assets)), suffix)
    assert api.read_portfolio(write(f"again{suffix}", exported)).assets == assets
    if suffix != ".gpkg":
        assert read_drum_table(write(f"drums{suffix}", export_table(drum_table(SURVEY), suffix))) == SURVEY


@given(
    name=st.text(
        st.characters(
            exclude_categories=["Cs", "Cc", "Cf", "Zs", "Zl", "Zp", "Mn", "Mc"], max_codepoint=0x17F
        ),
        min_size=1,
        max_size=20,
    ),
    lon=st.floats(-180, 180),
    height=st.floats(0.5, 60),
)
def test_any_name_and_number_survive_a_csv(write, name, lon, height):
    assets = (asset(id=name, name=f"{name} {name}", lon=lon, height_m=height),)
    assert (
        api.read_portfolio(
            write("p.csv", export_table(portfolio_table(api.Portfolio("p", assets)), ".csv"))
        ).assets
        == assets
    )


def test_a_formula_stays_text_in_a_spreadsheet():
    table = portfolio_table(hostile_portfolio())
    assert "\n'=HYPERLINK(A1)+cmd,'=HYPERLINK" in export_table(table, ".csv").decode()
    cell = openpyxl.load_workbook(io.BytesIO(export_table(table, ".xlsx"))).active["B5"]
    assert (cell.value, cell.data_type) == ("=HYPERLINK(A1)+cmd", "s")


@given(st.text('abc,;"\n\t.-019°=#', max_size=80))
def test_no_text_crashes_a_reader(write, noise):
    for rows, read in TABLES.values():
        try:
            assert read(write("noise.csv", text(rows) + noise)) is not None
        except api.InputError as error:
            assert "noise.csv" in str(error)


def test_an_italian_table_without_ids_is_read(write):
    header = "Nome;Longitudine;Latitudine;Altezza (m);Diametro di base (m);Rocchi\n"
    (found,) = api.read_portfolio(write("p.csv", header + "Tempio di Era;15,005;40,42;6,5;1,2;5\n")).assets
    assert (found.id, found.name, found.lon, found.lat) == ("Tempio di Era", "Tempio di Era", 15.005, 40.42)
    assert (found.height_m, found.base_diameter_m, found.drums) == (6.5, 1.2, 5)


def test_a_header_that_is_not_understood_is_shown_as_its_cells(write):
    with pytest.raises(api.InputError, match=r"has: Titel, Höhe h \(m\), Durchmesser d unten\."):
        api.read_portfolio(write("p.csv", "Titel;Höhe h (m);Durchmesser d unten\nTempel;6;1\n"))


def test_units_are_named_as_they_are_written(write):
    rows = "id,lon,lat,height_m,base_diameter_m,vs30\na,23,38,8,1,20\nb,23,38,8,1,300 ft\n"
    with pytest.raises(api.InputError, match=r"(?s)from 50 to 4000 m/s\..*one of m/s, m/sec, mps, km/s"):
        api.read_portfolio(write("ground.csv", rows))


@pytest.mark.parametrize("stray", [b"\xa0", b"\x92", b"\xe9"])
def test_utf8_with_a_stray_byte_is_refused_at_its_line_and_not_read_as_a_code_page(write, stray):
    table = "id,name,lon,lat,height_m,base_diameter_m,eğim\nA,Şile,27,38,8,1,3\nB,İzmir Agora,27,38,6,1,0"
    with pytest.raises(api.InputError, match="line 3: not readable as utf-8"):
        api.read_portfolio(write("p.csv", table.encode().replace(b" ", stray)))
