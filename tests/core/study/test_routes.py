"""One portfolio gets one answer, by whichever way it comes in."""

import io

import numpy as np
import pandas as pd
import pytest
from agency import NOW, agency, quake

from stylobate.core import api
from stylobate.core.formats.portfolio import inspect_portfolio, portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.core.watch.watcher import Orders, Watcher
from stylobate.core.workspace.archive import export_workspace, import_workspace

QUAKE = {"magnitude": 6.5, "lon": 23.6, "lat": 38.0}
COSTS = api.Costs({("", "plumb"): 40_000, ("", "fill_base"): 15_000})
BUDGET = 60_000


def seeded_table(seed, count=5):
    random = np.random.default_rng(seed)
    diameters = random.uniform(0.9, 1.8, count).round(2)
    table = {
        "id": [f"m{n}" for n in range(count)],
        "lon": random.uniform(22.9, 23.9, count).round(4),
        "lat": random.uniform(37.9, 38.4, count).round(4),
        "height_m": (diameters * random.uniform(4.5, 6.5, count)).round(2),
        "base_diameter_m": diameters,
        "drums": random.choice(["", "1", "7"], count),
        "ground": random.choice(["", "rock", "stiff", "soft"], count),
        "lean_deg": ["2", *random.choice(["", "0", "1", "2.5"], count - 1)],
        "base_loss": random.choice(["", "0", "0.15"], count),
        "importance": random.choice(["", "2"], count),
    }
    return pd.DataFrame(table).to_csv(index=False)


def as_printed(table):
    return pd.read_csv(io.BytesIO(export_table(table, ".csv")), encoding="utf-8-sig")


def by_python(study):
    results = study.rates(), study.rank(), study.after(api.Earthquake(**QUAKE)), study.plan(COSTS, BUDGET)
    return [as_printed(each.table) for each in results]


@pytest.fixture
def by_commands(command, write):
    costs = write("costs.csv", export_table(COSTS.table(), ".csv"))
    typed = [f"--{name}={value}" for name, value in QUAKE.items()]

    def run(*subject):
        tables = []
        for name, *flags in (
            ["risk"],
            ["rank"],
            ["scenario", *typed],
            ["plan", "--costs", costs, "--budget", "60,000"],
        ):
            code, printed, said = command(name, *subject, *flags, "--format", "csv")
            assert code == 0, said
            tables.append(pd.read_csv(io.StringIO(printed)))
        return tables

    return run


def assert_alike(tables, wanted):
    for table, other in zip(tables, wanted, strict=True):
        pd.testing.assert_frame_equal(table, other, rtol=1e-9, atol=0)


@pytest.mark.parametrize("seed", range(2))
def test_rates_priorities_and_plans_are_the_same_by_every_route(seed, by_commands, command, write, tmp_path):
    path, here = write("sites.csv", seeded_table(seed)), api.Workspace()
    wanted = by_python(api.Study(path))
    assert wanted[3]["chosen"].any() and (wanted[2]["priority"] != "No special visit").any()

    upload = inspect_portfolio(write("upload.xlsx", export_table(pd.read_csv(path), ".xlsx"))).portfolio
    assert_alike(by_python(api.Study(upload)), wanted)
    assert_alike(by_commands(path), wanted)

    here.save_portfolio(upload, "uploaded")
    assert command("workspace", "add-portfolio", path, "saved")[0] == 0
    others = pd.read_csv(path).eval("height_m = height_m * 0.9").assign(id=lambda t: [*t["id"][:-1], "other"])
    for table in (path, write("other.csv", others.to_csv(index=False)), path):
        assert (
            command("workspace", "add-portfolio", table, "replaced", "--replace", "--remove-lacking")[0] == 0
        )
    export_workspace(here, tmp_path / "all.zip")
    import_workspace(elsewhere := api.Workspace(tmp_path / "elsewhere"), tmp_path / "all.zip")
    assert_alike(by_commands("saved"), wanted)
    assert_alike(by_commands("replaced", "--workspace", elsewhere.folder), wanted)
    assert_alike(by_python(api.Study(elsewhere.portfolio("uploaded"))), wanted)


@pytest.mark.parametrize("seed", range(3))
def test_the_watch_orders_an_earthquake_as_a_program_does_from_its_report(seed, workspace, write):
    path = write("sites.csv", seeded_table(seed))
    workspace.save_portfolio(api.read_portfolio(path), "saved")
    for portfolio in (workspace.portfolio("saved"), api.read_portfolio(path)):
        with agency() as emsc:
            emsc.has(quake(**QUAKE))
            (update,) = Watcher(workspace, portfolio, Orders([emsc.feed]), lambda: NOW).round()
        assert_alike([update.risk.table], [api.Study(path).after(update.bulletin).table])


@pytest.mark.parametrize("name", ["mediterranean", "attica", "aegean"])
def test_a_bundled_portfolio_is_assessed_as_its_own_file_is(name, workspace, write):
    path = write("copy.csv", export_table(portfolio_table(workspace.portfolio(name)), ".csv"))
    ranking, after = (
        [ask(api.Study(each)).table for each in (name, path)]
        for ask in (api.Study.rank, lambda study: study.after(api.Earthquake(**QUAKE)))
    )
    assert_alike([ranking[0], after[0]], [ranking[1], after[1]])
    assert set(ranking[0]["model"]) == {"dem_formula"} and "atlas" in ranking[0]["hazard"][0]
    assert "as in ESHM20" in after[0]["hazard"][0]
