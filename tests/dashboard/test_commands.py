"""The command contract."""

import io
import json
import subprocess
import sys

import pandas as pd
import pypdf
import pytest
from samples import DATA, HOSTILE_NAMES, expected, hostile_portfolio, shakemap, sine

from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.dashboard import server
from stylobate.dashboard.settings import Settings

SCENARIO_COLUMNS = "asset_id,limit_state,im,intensity,probability,priority"

PUBLISHED = "--fragility", "closed_form"


@pytest.fixture
def table(command):
    def printed(*arguments, columns=""):
        code, out, err = command(*arguments, "--format", "csv")
        assert code == 0, err
        frame = pd.read_csv(io.StringIO(out))
        assert set(filter(None, columns.split(","))) <= set(frame)
        return frame

    return printed


@pytest.fixture
def record(write):
    return write("sine.txt", "# units: g\n# dt: 0.002\n" + "\n".join(map(str, sine(0.3, 1))))


def test_help_loads_no_heavy_library():
    script = (
        "import sys, atexit; atexit.register(lambda: print({'streamlit', 'numba', 'pandas'} & "
        "set(sys.modules))); from stylobate.dashboard.cli.main import main; main()"
    )
    out = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True, text=True).stdout
    assert "campaign" in out and out.endswith("set()\n")


def test_fragility_and_risk_print_their_columns_in_full_precision(table, command):
    assert table("fragility", "attica", *PUBLISHED, columns="asset_id,limit_state,model,im,median,beta")[
        "median"
    ][2] == pytest.approx(4.360 * 0.95 / 5.29, abs=1e-3)
    found = table(
        "risk",
        "attica",
        "--fields",
        "attica_10k",
        *PUBLISHED,
        columns="asset_id,limit_state,maf,maf_std_error,return_period,p_50_years",
    )
    assert found["maf"].to_numpy() == pytest.approx(expected("attica_10k")["value"].to_numpy(), rel=1e-3)
    _, out, err = command("risk", "attica", "--fields", "attica_10k", *PUBLISHED, "--format", "json")
    assert (
        json.loads(out)[0]["maf"] == pytest.approx(found["maf"][0], rel=1e-12)
        and "demonstration hazard" in err
    )
    assert "return_period" in command("risk", "aegean")[1] and "verdict" in command("rank", "aegean")[1]


def test_an_asset_outside_the_hazard_has_empty_cells_and_a_warning(command):
    _, out, err = command(
        "risk", "aegean", "--curves", DATA / "hazard_curve-mean-PGA_11.csv", "--format", "csv"
    )
    assert (
        "\ndidyma_apollo,near_collapse,,,,," in out and "not covered" in out and "warning: Not covered" in err
    )


def test_every_way_of_stating_an_earthquake_gives_an_order(table, write):
    stations = write("stations.csv", "lon,lat,pga_g\n24.0245,37.6502,0.9\n")
    ways = {
        ("--event", "lv-2"): "olympieion",
        ("--event", "corinth-1981"): "aphaia",
        ("--intensities", write("i.csv", "asset_id,pga_g\nparthenon,0.5\naphaia,0.1\n")): "parthenon",
        ("--shakemap", write("grid.xml", shakemap(lambda lon, lat: 2 + 60 * (lon > 23.9)))): "sounion",
        ("--magnitude", 6.5, "--lon", 23.5, "--lat", 37.7, "--rake", 0, "--gmm", "bssa14"): "aphaia",
        ("--event", "athens-1999", "--stations", stations): "sounion",
        (
            "--fields",
            write("f.csv", "event,asset,pga\n1,aphaia,0.5\n2,aphaia,0.3\n1,sounion,0.1\n"),
        ): "aphaia",
        ("--fields", DATA / "two_branches", "--event", 179): "aphaia",
    }
    for flags, first in ways.items():
        assert table("scenario", "attica", *flags, columns=SCENARIO_COLUMNS)["asset_id"][0] == first, flags
    assert table("scenario", "attica", "--event", "lv-1", "--counts")["k"].tolist() == [1, 2, 3]


def test_hazard_writes_what_risk_reads(table, tmp_path, write):
    mine = write("mine.csv", "id,lon,lat,height_m,base_diameter_m\nnew,22.5,38.4,6,1\n")
    table(
        "hazard",
        mine,
        "--sources",
        "demonstration",
        "--years",
        20_000,
        "--gmm",
        "asb14",
        "--seed",
        2,
        "--out",
        tmp_path / "set",
    )
    found = table("risk", mine, "--fields", tmp_path / "set")
    assert (found["maf"] > 0).all() and found["hazard"].str.contains("Akkar.*demonstration").all()


def test_record_simulate_campaign_fit_and_adopt_lead_to_a_new_rate(table, command, record, tmp_path):
    assert table("record", record, columns="component,samples,dt,pga_g,pgv_cms")["pga_g"][0] == pytest.approx(
        0.3
    )
    for model, more in (("rocking", "theta_over_alpha"), ("dem", "u_d")):
        assert table(
            "simulate",
            "attica",
            "parthenon",
            "--model",
            model,
            "--record",
            record,
            columns=f"uplifted,collapsed,u_top,{more}",
        )["uplifted"][0]
    out = tmp_path / "runs"
    runs = table(
        "campaign",
        "attica",
        "aphaia",
        "--model",
        "rocking",
        "--plan",
        "stripes",
        "--runs",
        24,
        "--out",
        out,
        columns="pga_g,pgv_cms,uplifted,collapsed,u_top",
    )
    fit, normalised = (
        table("fit", out, "--im", im, columns="limit_state,im,median,beta")
        for im in ("pga", "pga-normalised")
    )
    assert len(runs) == 24 * 30 and (fit["median"] / normalised["median"]).to_numpy() == pytest.approx(
        0.95 / 5.29
    )
    assert len(table("fit", out, "--method", "stripes", "--points")) == 3 * 30
    assert command("adopt", "attica", "aphaia", out)[0] == 0
    used = table("fragility", "attica")[:3]
    assert used["median_as_described"].to_numpy() == pytest.approx(fit["median"].to_numpy())
    assert (used["median"] < fit["median"]).all()  # Nobody has recorded that it is sound.
    assert table("risk", "attica")["model"].tolist() == ["rocking"] * 3 + ["dem_formula"] * 21


def test_a_campaign_for_a_whole_portfolio_keeps_its_folders_inside(table, write, tmp_path):
    path = write("hostile.csv", export_table(portfolio_table(hostile_portfolio()), ".csv"))
    flags = (
        "--model",
        "rocking",
        "--plan",
        "scenarios",
        "--magnitudes",
        "6",
        "--distances",
        "5,10",
        "--runs",
        2,
    )
    assert len(
        table(
            "campaign",
            path,
            "all",
            *flags,
            "--out",
            tmp_path / "out" / "all",
            columns="magnitude,distance_km",
        )
    ) == 4 * len(HOSTILE_NAMES)
    assert len(list((tmp_path / "out" / "all").iterdir())) == len(HOSTILE_NAMES)


def test_saved_things_are_used_by_name(command, table, write, tmp_path):
    mine = write("mine.csv", "id,lon,lat,height_m,base_diameter_m\naphaia,23.5333,37.7544,5.29,0.95\n")
    for arguments in (
        ("add-hazard", "tree", "--fields", DATA / "two_branches"),
        ("add-portfolio", mine, "ours", "--hazard", "tree", *PUBLISHED),
        ("export", tmp_path / "all.zip"),
        ("delete", "ours", "--yes"),
        ("import", tmp_path / "all.zip"),
    ):
        assert command("workspace", *arguments)[0] == 0
    assert table("risk", "ours")["maf"].to_numpy() == pytest.approx(
        expected("two_branches")["value"][:3].to_numpy(), rel=1e-3
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("risk nowhere", "neither a file nor a portfolio"),
        ("risk attica --fields missing", "no such file"),
        ("simulate attica afaia --model rocking --record x", "unknown asset 'afaia'.*Did you mean 'aphaia'"),
        ("scenario attica", "give one of"),
        ("scenario attica --magnitude 6", "needs --lon and --lat"),
        ("scenario attica --magnitude 60 --lon 23 --lat 38", "magnitude is 60"),
        ("scenario attica --event lv-1 --shakemap x", "do not go together"),
        ("scenario attica --event nothing", "'nothing' is none of lv-1"),
        ("scenario attica --fields attica_10k", "--event"),
        ("campaign attica aphaia --model dem --plan stripes --tilt 20 --out x", "cannot stand"),
        ("campaign attica aphaia --model rocking --plan cloud --magnitudes 6 --out x", "belong to the plans"),
        ("hazard attica --sources demonstration --years -5 --out x", "positive"),
        ("serve --host 0.0.0.0", "--read-only"),
    ],
)
def test_bad_input_exits_2_with_its_cause(command, arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, err = command(*arguments.split())
    assert (code, out) == (2, "") and pd.Series([err]).str.contains(cause).all(), err
    assert not list(tmp_path.iterdir())


def test_counts_without_an_estimate_exit_2(command, table, write):
    assert table("fit", write("c.csv", "im,runs,exceedances\n0.5,10,2\n2,10,8\n"))["median"][
        0
    ] == pytest.approx(1)
    code, _, err = command("fit", write("c.csv", "im,runs,exceedances\n0.5,10,0\n2,10,10\n"))
    assert code == 2 and "separated" in err


@pytest.mark.parametrize(
    "flags",
    [("--fields", "attica_10k", "--max-distance", 100), ("--magnitude", 6.8, "--lon", 23.7, "--lat", 38)],
)
def test_a_report_prints_every_name_literally(command, write, tmp_path, flags):
    path = write("hostile.csv", export_table(portfolio_table(hostile_portfolio()), ".csv"))
    assert command("report", path, "--out", tmp_path / "r.pdf", *flags)[0] == 0
    pages = ["".join(page.extract_text().split()) for page in pypdf.PdfReader(tmp_path / "r.pdf").pages]
    for name in HOSTILE_NAMES:
        assert sum("".join(name.split()) in page for page in pages) >= 2, name
    assert "km" in pages[0] and "Assumptions" in pages[-1] and "Provenance" in pages[-1]
    assert ("Demonstrationhazard" in pages[0]) == ("attica_10k" in flags)


def test_only_a_verified_listed_editor_may_edit_and_nobody_when_read_only(write):
    provider = "\n".join(
        f'{key} = "{"x" * 40}"'
        for key in ("cookie_secret", "client_id", "client_secret", "server_metadata_url")
    )
    path = write(
        "auth.toml",
        f'editors = ["Editor@example.org"]\n[auth]\nredirect_uri = "https://columns.example.org/oauth2callback"\n{provider}',
    )
    settings = server.configure(None, "127.0.0.1", None, False, path, False, [], True)
    editor = {"is_logged_in": True, "email": "editor@example.org", "email_verified": True}
    silent = {"is_logged_in": True, "email": "editor@example.org"}
    others = [
        {},
        silent,
        {**editor, "email": "other@example.org"},
        {**editor, "email_verified": False},
        {**editor, "is_logged_in": False},
    ]
    assert settings.may_edit(editor) and not any(map(settings.may_edit, others))
    assert "columns.example.org" in settings.allowed_hosts and "*" not in settings.allowed_hosts
    assert Settings().may_edit({}) and not Settings(read_only=True).may_edit(editor)

    path.write_text("trust_provider = true\n" + path.read_text())
    trusting = server.configure(None, "127.0.0.1", None, False, path, False, [], True)
    assert trusting.may_edit(silent) and not trusting.may_edit({**editor, "email_verified": False})


def test_adopt_takes_the_fit_that_fit_showed_and_names_its_measure(command, table, tmp_path):
    flags = "--model", "rocking", "--plan", "stripes", "--runs", 24, "--stripes", 12, "--im", "pgv"
    table("campaign", "attica", "aphaia", *flags, "--out", tmp_path / "runs")
    shown = table("fit", tmp_path / "runs")
    assert "against PGV" in command("adopt", "attica", "aphaia", tmp_path / "runs")[2]
    for choice in ("adopted", "rocking"):
        used = table("fragility", "attica", "--fragility", choice)[:3]
        assert used["im"].equals(shown["im"]) and used["median_as_described"].equals(shown["median"])
    assert (
        "counting its own runs"
        in command("adopt", "attica", "aphaia", tmp_path / "runs", "--method", "cloud")[2]
    )


def test_printed_tables_have_the_named_states_and_collapse_and_exports_have_all(command, table):
    quake = "--magnitude", 6.5, "--lon", 23.6, "--lat", 38
    for asked in (("risk", "attica"), ("fragility", "attica"), ("scenario", "attica", *quake)):
        printed = command(*asked)[1]
        assert " collapse" in printed and "deformation" not in printed and "closed_form" not in printed
        assert table(*asked)["limit_state"].nunique() == 7


def test_the_printed_ranking_keeps_each_figure_on_its_verdicts_side(command, table):
    period = table("rank", "attica")["return_period"][0]
    first = command("rank", "attica", "--tolerable", period + 0.01)[1].splitlines()[1].split()
    assert float(first[4].replace(",", "")) < period + 0.01 and "Above" in first
