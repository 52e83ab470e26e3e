import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from reading import squeezed
from samples import DATA, asset

from stylobate.core import api
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.core.risk.sums import direct_sums
from stylobate.core.study.explanation import explanations
from stylobate.core.study.hinges import hinges_of
from stylobate.core.workspace.own_hazard import compute_hazard
from stylobate.dashboard import explaining
from stylobate.dashboard.report.pdf import long_term_report

HEADER = "id,lon,lat,height_m,base_diameter_m,ground,lean_deg,measured\n"
HAZARDS = {
    "atlas": lambda: None,
    "event set": lambda: "mediterranean_events",
    "fields": lambda: "attica_10k",
    "curves": lambda: api.read_curves(DATA / "hazard_curve-mean-PGA_11.csv"),
    "computed": lambda: compute_hazard(api.Study("attica").portfolio, None, None),
}


@pytest.mark.parametrize(
    ("name", "hazard", "model"),
    [
        ("mediterranean", "atlas", "adopted"),
        ("mediterranean", "event set", "adopted"),
        ("aegean", "atlas", "closed_form"),
        ("attica", "fields", "dem"),
        ("attica", "curves", "rocking"),
        ("attica", "computed", "adopted"),
    ],
)
def test_a_sum_over_the_printed_table_gives_the_printed_headline(name, hazard, model):
    ranking = api.Study(name, api.Assumptions(hazard=HAZARDS[hazard](), fragility=model)).rank()
    found = explanations(ranking.risk, ranking.rule, ranking.portfolio.ids, "near_collapse", ())
    headlines = ranking.table.set_index("asset_id")["return_period"].dropna()
    positions = list(map(ranking.portfolio.index, found))
    assert found.keys() == set(headlines.index) != set()
    for (key, each), direct in zip(
        found.items(), direct_sums(ranking.risk, positions, "near_collapse"), strict=True
    ):
        _, *bands, _ = explaining.sum_table(each)
        period = 1 / sum(float(rate) * float(chance) for _, rate, chance, _ in bands)
        printed = float(re.search(r"once in ([\d,.]+) years", explaining.total(each))[1].replace(",", ""))
        assert period == pytest.approx(printed, rel=0.01) == pytest.approx(headlines[key], rel=0.01)
        assert direct["contribution"].sum() == pytest.approx(1 / headlines[key], rel=0.02)
        assert len(bands) <= 40 and each.table["probability"].between(0, 1).all()


def test_the_bands_are_those_of_the_hazard_curve_and_the_fragility():
    study = api.Study("attica", api.Assumptions(fragility="closed_form"))
    table, (levels, rates) = study.explain("sounion").table, study.rates().hazard_curve("sounion")
    curve = np.exp(np.interp(np.log(table["intensity_from"]), np.log(levels), np.log(rates + 1e-30)))
    assert table["rate_exceeded"].tolist() == pytest.approx(curve, rel=0.01)
    chance = study.fragilities[2].exceedance
    ends = (chance(table[each][:-1])["near_collapse"] for each in ("intensity_from", "intensity_to"))
    assert table["probability"][:-1].between(*ends).all()


def test_the_command_and_its_workbook_have_the_sum(command, tmp_path):
    flags = "--limit-state", "collapse", "--format", "csv", "--export", tmp_path / "sum.xlsx"
    code, out, said = command("explain", "mediterranean", "olympia_hera", *flags)
    table, maf = (
        pd.read_csv(io.StringIO(out)),
        api.Study("mediterranean").rates().of_asset("olympia_hera")["maf"],
    )
    assert not code and out.startswith("intensity,rate,probability,contribution,")
    assert table["rate"] @ table["probability"] == pytest.approx(maf["collapse"], rel=1e-4)
    assert all(each in said for each in ("Ground: Soft (Model-labelled)", "Vs30 of 280", "Stylobate 0."))
    cells = list(openpyxl.load_workbook(tmp_path / "sum.xlsx")["Sum"].iter_rows(min_row=2, max_col=4))
    last = len(table) + 1
    assert [row[3].value for row in cells[:-1]] == [
        *(f"=B{n}*C{n}" for n in range(2, last + 1)), f"=SUM(D2:D{last})", f"=1/D{last + 1}"
    ]  # fmt: skip
    assert {row[3].data_type for row in cells[:-1]} == {"f"} and cells[0][1].value == pytest.approx(
        table["rate"][0]
    )
    assert command("explain", "mediterranean", "evora", "--fields", "attica_10k")[:2] == (2, "")


def test_each_hinge_does_by_itself_what_is_said_and_the_signed_pages_name_it():
    study = api.Study("mediterranean")
    ranking = study.rank()
    hinges, before = hinges_of(ranking, study.portfolio.ids), ranking.table.set_index("asset_id")
    assert ("nemea_zeus", "ground") in {
        (each.asset_id, each.input.field) for each in hinges if each.moves_first
    }
    changed = [
        study.portfolio.asset(each.asset_id).replace(id=str(n), **{each.input.field: each.other})
        for n, each in enumerate(hinges)
    ]
    after = study.of(*changed).rank().table.set_index("asset_id")
    for n, each in enumerate(hinges):
        assert after["maf"][str(n)] == pytest.approx(each.maf, rel=1e-3)
        assert each.moves_verdict == (after["verdict"][str(n)] != before["verdict"][each.asset_id])
        rival = before["maf"].drop(each.asset_id).max()
        assert each.moves_first == ((each.maf > rival) != (before["rank"][each.asset_id] == 1))
    _, signed = pypdf.PdfReader(io.BytesIO(long_term_report(study.plan(), annex=False))).pages
    said = squeezed(signed.extract_text()).partition(squeezed(explaining.HINGES))[2].partition("Signature")[0]
    assert squeezed("Nemea: base diameter (approximate), ground (model-labelled)") in said
    assert all(squeezed(f"{before['name'][each.asset_id]}:") in said for each in hinges)


def bases(study, asset_id="a"):
    return {each.field: each.basis for each in study.explain(asset_id).inputs}


def test_a_value_that_was_measured_is_no_hinge(write):
    def hinged(measured):
        study = api.Study(write("p.csv", f'{HEADER}a,23.7,38,6,1,stiff,0.5,"{measured}"\n'))
        edge = api.RankingRule(tolerable_period=1.02 * study.rank().table["return_period"][0])
        return {each.input.field for each in study.assuming(ranking=edge).explain("a").hinges}

    stated = {"height_m", "base_diameter_m", "ground", "lean_deg"}
    assert hinged("") >= stated and not hinged("ναι") & stated
    assert (
        hinged("Height (m); έδαφος") & stated
        == hinged("height ground") & stated
        == stated - {"height_m", "ground"}
    )
    unread = api.read_portfolio(write("p.csv", f"{HEADER}a,23.7,38,6,1,,,in 1998\n"))
    assert unread.assets[0].measured is None and unread.notes[0].monuments == ("a",)


def test_a_mark_of_measured_stays_only_with_its_value(workspace, write):
    def save(row):
        workspace.save_portfolio(api.read_portfolio(write("p.csv", HEADER + row)), "p", replace=True)
        return workspace.portfolio("p").assets[0]

    assert save("a,23.7,38,6,1,,,height diameter lean").measured == "height_m, base_diameter_m"
    assert save("a,23.7,38,6.5,1,,,").measured == "base_diameter_m"
    saved = save("a,23.7,38,7,1,,,height diameter")
    assert saved.measured == "height_m, base_diameter_m"
    table = export_table(portfolio_table(workspace.portfolio("p")), ".csv")
    assert api.read_portfolio(write("out.csv", table)).assets == (saved,)
    workspace.save_asset("p", saved.replace(base_diameter_m=1.1), saved)
    workspace.answer("p", saved, {"lean_deg": 1}, "Team 1")
    found = bases(api.Study("p", workspace=workspace))
    assert [found[each] for each in ("height_m", "base_diameter_m", "lean_deg")] == [
        "measured",
        "assumed",
        "measured",
    ]
    assert save("a,23.7,38,7,1.1,,,no").measured == ""


def test_a_renamed_or_edited_copy_does_not_make_a_model_label_a_source(workspace):
    hera = workspace.portfolio("mediterranean").asset("olympia_hera")
    found = bases(api.Study(api.Portfolio("p", (hera.replace(id="a", height_m=6), asset(id="b")))))
    assert [found[each] for each in ("ground", "height_m", "base_diameter_m")] == [
        "model-labelled",
        "assumed",
        "sourced",
    ]


def test_a_source_vouches_only_for_the_values_that_came_with_it(workspace, write):
    def after(row):
        table = write(
            "p.csv", f"id,lon,lat,height_m,base_diameter_m,source\nhephaisteion,23.7214,37.9756,{row}\n"
        )
        workspace.save_portfolio(api.read_portfolio(table), "p", replace=True)
        found = bases(api.Study("p", workspace=workspace), "hephaisteion")
        return found["height_m"], found["drums"]

    workspace.copy_portfolio("mediterranean", "p")
    assert after("5.8,1.02,A register") == ("sourced", "model-labelled")
    assert after("6,1.02,") == ("assumed", "model-labelled")


def test_ground_that_is_only_taken_or_is_said_to_be_unmeasured_is_tried_otherwise(write):
    hinges = api.Study("attica", api.Assumptions(unknown_ground="rock")).explain("olympieion").hinges
    assert [(each.input.is_recorded, each.other) for each in hinges if each.input.field == "ground"] == [
        (False, "soft")
    ]
    table = "id,lon,lat,height_m,base_diameter_m,vs30,measured\na,23.7,38,6,1,800,no\nb,23.7,38,6,1,800,\n"
    study = api.Study(write("p.csv", table))
    assert [bases(study, each)["vs30"] for each in "ab"] == ["assumed", "measured"]
