import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import portfolio

from stylobate.core import api
from stylobate.core.formats.costs import read_costs, typed_amount
from stylobate.core.formats.results import export_table

TWO = portfolio((23, 38), (24, 38))
RIGHT = {("", "plumb"): 12500.0, ("a1", "fill_base"): 1234567.5}


@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ("asset_id,action,cost\n,plumb,12500\na1,fill_base,1234567.5\n", ""),
        ("Asset_ID;Action;Cost (€)\n;Plumb;12.500\na1;fill base;1.234.567,50\n", "EUR"),
        ('asset_id,action,cost\n,plumb,"$12,500"\na1,fill_base,"$1,234,567.50"\n', "$"),
        ("action\tcost\tid\nplumb\t12 500 TL\t\nfill_base\t1 234 567,5 TL\ta1\n", "TRY"),
    ],
    ids=["plain", "european", "dollars", "spaces"],
)
def test_costs_are_the_same_however_they_were_written(write, text, currency):
    costs = read_costs(write("costs.csv", text), TWO)
    assert (costs.amounts, costs.currency) == (RIGHT, currency)
    assert costs.of("a0", "plumb") == 12500 and pd.isna(costs.of("a0", "fill_base"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a1,plumb,", "cost"),
        ("a1,plumb,-5", "cost"),
        ("a1,plumb,ask", "cost"),
        ("a1,,5", "action"),
        ("a1,paint,5", "unknown action 'paint'"),
        ("a9,plumb,5", "a9"),
        ("a0,plumb,7", "a0"),
        ("a1,plumb,5 GBP", "several currencies"),
    ],
)
def test_a_bad_entry_is_refused_by_its_row(write, row, cause):
    with pytest.raises(api.InputError) as refusal:
        read_costs(write("costs.csv", f"asset_id,action,cost\na0,plumb,€4\n{row}\n"), TWO)
    assert all(part in str(refusal.value) for part in ("costs.csv", "row 3", cause))


def test_no_price_has_three_decimals(write):
    costs = read_costs(write("costs.csv", "asset_id;action;cost\n;plumb;12.500\n"), TWO)
    assert costs.of("a0", "plumb") == 12500


@given(
    st.dictionaries(
        st.tuples(st.sampled_from(["", "a0", "a1"]), st.sampled_from(["plumb", "fill_base", "survey"])),
        st.integers(0, 10**11).map(lambda cents: cents / 100),
        min_size=1,
    ),
    st.sampled_from([".csv", ".xlsx"]),
)
def test_downloaded_costs_read_back(tmp_path, amounts, suffix):
    (path := tmp_path / f"costs{suffix}").write_bytes(export_table(api.Costs(amounts).table(), suffix))
    assert read_costs(path, TWO).amounts == amounts


@pytest.mark.parametrize(
    ("typed", "amount"),
    [
        ("8000,50", 8000.5),
        ("1.234.567,5", 1234567.5),
        ("1,234,567", 1234567),
        ("12 500", 12500),
        ("0,125", 0.125),
        ("2e5", 2e5),
        (" ", None),
    ],
)
def test_an_amount_may_be_typed_with_either_mark(typed, amount):
    assert typed_amount(typed, "it") == amount


@pytest.mark.parametrize("typed", ["12.50.0", "1,25,000", "-4", "nan", "1,2,3", "a lot"])
def test_an_amount_that_is_unclear_is_refused(typed):
    with pytest.raises(api.InputError, match="the budget "):
        typed_amount(typed, "the budget")


@pytest.mark.parametrize("typed", ["50,000", "50.000", "50 000", "€50,000.00", "50.000,00 €", "50000,0"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_an_amount_is_the_same_in_a_cell_and_typed(write, typed, delimiter):
    table = f'asset_id|action|cost\n|plumb|"{typed}"\n'.replace("|", delimiter)
    in_a_cell = read_costs(write("costs.csv", table), TWO).of("a0", "plumb")
    assert in_a_cell == typed_amount(typed, "it", "EUR") == 50_000


def test_three_digits_after_a_mark_are_refused_where_they_may_be_decimals(write):
    with pytest.raises(api.InputError, match=r"row 2: cost '€45\.000' could be 45 or 45000"):
        read_costs(write("costs.csv", "asset_id,action,cost\na0,plumb,€45.000\na1,plumb,€950.50\n"), TWO)
    with pytest.raises(api.InputError, match=r"could be 12\.5 or 12500"):
        typed_amount("12.500", "it", "TND")


def test_a_typed_amount_may_carry_the_currency_and_no_other():
    assert typed_amount("30.000,00 €", "it", "EUR") == typed_amount("EUR 30000", "it", "€") == 30_000
    with pytest.raises(api.InputError, match="GBP is not the currency"):
        typed_amount("£30000", "it", "EUR")
