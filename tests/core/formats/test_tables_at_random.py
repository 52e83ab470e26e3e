"""One portfolio and its costs, saved in random ways; and noise, which raises nothing but InputError."""

import random
from contextlib import suppress
from itertools import groupby

import pytest
from babel.numbers import format_currency, format_decimal, format_percent
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import asset
from workbooks import with_parts, workbook

from stylobate.core import api
from stylobate.core.formats.costs import read_costs, typed_amount
from stylobate.core.formats.drum_table import read_drum_table
from stylobate.core.formats.ground_map import read_ground_map
from stylobate.core.language.phrases import ENGLISH
from stylobate.dashboard.widgets.typed import read_degrees, read_numbers, read_share, read_years

HEADER = ["id", "lon", "lat", "height_m", "base_diameter_m", "lean_deg", "base_loss", "ground"]
ROWS = [
    ["a", 22.881, 37.906, 7, 1.1, 2, 0.2, "soft"],
    ["b", 22.881, 37.906, 6.125, 1.1, 1.5, 0.2, "soft"],
    ["c", 22.882, 37.906, 8, 1.2, 1.5, 0.05, "rock"],
    ["d", 27.256, 37.385, 8, 1.2, 0, 0, "rock"],
]
CLEAN = api.Portfolio(
    "clean", tuple(asset(name=row[0], **dict(zip(HEADER, row, strict=True))) for row in ROWS)
)
PRICES = [["a", "plumb", 40_000], ["a", "fill_base", 1250.5], ["b", "fill_base", 900], ["c", "plumb", 900]]
SIGNS = {"EUR": "€", "TRY": "₺", "GBP": "£"}


def scattered(chance, header, rows, written):
    """A workbook of the rows on up to three sheets, among others, with equal neighbours merged or not."""
    sheets, merges, cuts = {}, [], sorted(chance.sample(range(1, len(rows)), chance.randrange(3)))
    for number, (start, end) in enumerate(zip([0, *cuts], [*cuts, len(rows)], strict=True)):
        order, titles = (
            chance.sample(range(len(header)), len(header)),
            [["Survey"], []][: chance.randrange(3)],
        )
        body = [[written(header[column], row[column]) for column in order] for row in rows[start:end]]
        sheets[f"Region {number}"] = [*titles, [header[column] for column in order], *body]
        merges += [(number, 1, 1, 1, len(header))] * bool(titles)
        for place, column in enumerate(order, start=1):
            line = len(titles) + 2
            for length in (len(list(run)) for _, run in groupby(row[column] for row in rows[start:end])):
                merges += (
                    [(number, line, place, line + length - 1, place)] * (length > 1) * chance.randrange(2)
                )
                line += length
    sheets |= {"Old": [header, ["z", *rows[0][1:]]], "Notes": [["Ask the office"], ["rock", "soft"]]}

    def change(book):
        for number, *corners in merges:
            book.worksheets[number].merge_cells(None, *corners)
        book.worksheets[0].row_dimensions[chance.randint(2, 5)].hidden = True
        book["Old"].sheet_state = chance.choice(["hidden", "veryHidden"])
        book.move_sheet("Old", -chance.randrange(2))

    return workbook(sheets, change)


@settings(max_examples=25)
@given(
    st.integers(0, 10**6), st.sampled_from(["en", "el", "it", "tr", "de_CH"]), st.sampled_from(list(SIGNS))
)
def test_any_saving_gives_the_clean_result_or_the_true_cause(write, seed, locale, currency):
    chance, used = random.Random(seed), set()

    def written(name, value):
        if name == "cost":
            used.add(own := "GBP" if value == 40_000 and seed % 4 == 0 else currency)
            pattern = chance.choice(["#,##0.00 [${}-408]", '"{}"#,##0.00', '_-* #,##0.00\\ "{}"_-;_-@_-'])
            return chance.choice(
                [(value, pattern.format(SIGNS[own])), format_currency(value, own, locale=locale)]
            )
        if name == "base_loss":
            return chance.choice(
                [value, (value, "0%"), (100 * value, '0"%"'), format_percent(value, locale=locale)]
            )
        if isinstance(value, str):
            return value
        return chance.choice([value, (value, "#,##0.000"), format_decimal(value, locale=locale)])

    assert (
        api.read_portfolio(write("p.xlsx", scattered(chance, HEADER, ROWS, written))).assets == CLEAN.assets
    )
    path = write("c.xlsx", scattered(chance, ["asset_id", "action", "cost"], PRICES, written))
    if len(used) > 1:
        with pytest.raises(api.InputError, match="several currencies"):
            read_costs(path, CLEAN)
    else:
        costs = read_costs(path, CLEAN)
        assert (costs.amounts, costs.currency) == (
            {(key, work): cost for key, work, cost in PRICES},
            currency,
        )


PIECES = [
    *"0159.,;-+ '\"%°€$eEdNSOΝ\n\t#=(′٣²\xa0",
    "000",
    "1e999",
    "9" * 400,
    "EUR",
    "nan",
    "cm",
    "BC",
    "POINT(",
]
READERS = {
    ",".join(HEADER) + ",standing_since,drums\na,23.7,38,6,1,2,0.2,soft,1900,3\n": api.read_portfolio,
    "id;GPS;height;diameter\na;38°N 23°E;6;1\n": api.read_portfolio,
    "asset_id,action,cost,currency\na,plumb,500,EUR\n": lambda path: read_costs(path, CLEAN),
    "lon,lat,vs30,region\n23,38,300,1\n": read_ground_map,
    "height,bottom diameter,top diameter,tilt,tilt direction\n3,1,0.9,1,20\n": read_drum_table,
}


def noise(chance):
    return "".join(chance.choices(PIECES, k=chance.randint(1, 4)))


def test_no_typing_crashes_a_form():
    chance, read = random.Random(1), []
    forms = (
        lambda text: typed_amount(text, "it", "EUR"),
        lambda text: read_degrees(text, "it", 44),
        lambda text: read_share(text, "it", 0.45),
        lambda text: read_years(text, ENGLISH),
        lambda text: abs(max(read_numbers(text, "it") or [0])),
    )
    for form in forms * 600:
        with suppress(api.InputError):
            read.append(form(noise(chance)) or 0)
    assert len(read) > 50 and all(0 <= value < float("inf") for value in read)


def test_no_damage_crashes_a_table_or_a_workbook(write):
    chance, refusals, rounds = random.Random(2), [], 50

    def spoilt(text, pieces):
        place = chance.randrange(len(text) // 2, len(text))
        return text[:place] + pieces + text[place + chance.randrange(4) :]

    def spoil_a_part(parts):
        name = chance.choice(["xl/worksheets/sheet1.xml"] * 4 + sorted(parts))
        parts[name] = spoilt(parts[name], chance.choice([b"", b"9", b"-", b"x"]))

    book = workbook(
        {"S": [HEADER, [*ROWS[0][:6], (0.2, "0%")], ROWS[1]]}, lambda b: b.active.merge_cells("B2:B3")
    )
    for _ in range(rounds):
        files = [("x.csv", spoilt(text, noise(chance)), read) for text, read in READERS.items()]
        for name, content, read in [*files, ("x.xlsx", with_parts(book, spoil_a_part), api.read_portfolio)]:
            try:
                read(write(name, content))
            except api.InputError as error:
                refusals.append(str(error))
    assert len(refusals) > rounds and all(each.startswith("x.") for each in refusals)
