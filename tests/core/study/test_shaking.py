"""Every source of shaking, with every model of the shaking and of the monument."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from samples import finished_campaign, shakemap

from stylobate.core import api
from stylobate.core.hazard.gmm.catalogue import BRANCHES
from stylobate.core.study.assumptions import FRAGILITIES

TYPED = "--magnitude", 6.4, "--lon", 23.6, "--lat", 38.1
REPORT = {
    "type": "Feature",
    "id": "a1",
    "properties": {"mag": 6.4, "magType": "mww", "time": 1767225600000, "type": "earthquake"},
    "geometry": {"type": "Point", "coordinates": [23.6, 38.1, 10]},
}
FILES = {
    "report.json": json.dumps({"type": "FeatureCollection", "features": [REPORT]}),
    "stations-pga.csv": "lon,lat,pga_g\n23.7,38.0,0.3\n23.5,38.05,0.25\n",
    "stations-both.csv": "lon,lat,pga_g,pgv_cms\n23.7,38.0,0.3,25\n23.5,38.05,0.25,\n",
    "grid.xml": shakemap(lambda *_: 30, of=(6.4, 23.6, 38.1)),
    "pga.csv": "asset_id,pga_g\naphaia,0.3\nolympieion,0.2\nsounion,0.1\nparthenon,0.2\n",
    "some-pgv.csv": "asset_id,pga_g,pgv_cms\naphaia,0.3,25\nolympieion,0.2,\nsounion,0.1,8\nparthenon,0.2,\n",
}
MODELLED = {
    "typed": TYPED,
    "typed, with stations in PGA": (*TYPED, "--stations", "stations-pga.csv"),
    "typed, with mixed stations": (*TYPED, "--stations", "stations-both.csv"),
    "an agency's file": ("--earthquake", "report.json"),
    "an agency's file, with stations": ("--earthquake", "report.json", "--stations", "stations-pga.csv"),
}
GIVEN = {
    "a ShakeMap": ("--shakemap", "grid.xml"),
    "a table in PGA": ("--intensities", "pga.csv"),
    "a table with some PGV": ("--intensities", "some-pgv.csv", "--magnitude", 6.4),
    "an event of a set": ("--fields", "attica_10k", "--event", "EVENT"),
    "a scenario's fields": ("--fields", "fields.csv"),
}
CASES = [
    *((source, "eshm20", model) for source in MODELLED | GIVEN for model in FRAGILITIES),
    *((source, gmm, "adopted") for source in MODELLED for gmm in ("auto", *BRANCHES)),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With the files, and a workspace in which one monument has adopted a campaign."""
    folder = tmp_path_factory.mktemp("shaking")
    for name, content in FILES.items():
        (folder / name).write_text(content)
    workspace = api.Workspace(folder / "workspace")
    item, campaign = finished_campaign(workspace, "attica", "olympieion")
    workspace.adopt(item, campaign.fit(measure="PGV"))
    rows = [
        f"{event},{key},{0.1 * event}" for event in (1, 2, 3) for key in workspace.portfolio("attica").ids
    ]
    (folder / "fields.csv").write_text("\n".join(["event_id,site_id,gmv_PGA", *rows]))
    return folder


@pytest.fixture(scope="module")
def strongest_event():
    (rows, *_) = (fields := api.Study("attica", api.Assumptions(hazard="attica_10k")).hazard).chunks()
    return fields.events["event_id"][rows.event[np.argmax(rows.intensities["PGV"])]]


@pytest.mark.parametrize(("source", "gmm", "model"), CASES)
def test_it_gives_every_monument_a_chance_and_a_priority(
    source, gmm, model, folder, strongest_event, command, monkeypatch
):
    monkeypatch.chdir(folder)
    flags = [*MODELLED[source], "--gmm", gmm] if source in MODELLED else GIVEN[source]
    flags = [strongest_event if each == "EVENT" else each for each in flags]
    code, printed, said = command(
        "scenario", "attica", *flags, "--fragility", model, "--workspace", "workspace", "--format", "csv"
    )
    assert code == 0, said
    table = pd.read_csv(io.StringIO(printed))
    chances = table.pivot(index="asset_id", columns="limit_state", values="probability")
    assert len(chances) == 4 and table["priority"].notna().all() and table["probability"].between(0, 1).all()
    assert (chances["near_collapse"] <= chances["significant_damage"]).all()
    assert chances["damage_limitation"].max() > 0.01


def test_the_closed_form_stands_in_only_for_a_monument_whose_shaking_has_no_pgv(folder):
    after = api.Study("attica", workspace=api.Workspace(folder / "workspace")).after(folder / "some-pgv.csv")
    models = after.order.set_index("asset_id")["model"]
    assert sorted(models.index[models == "closed_form"]) == ["olympieion", "parthenon"]
    assert [note.monuments for note in after.notes if note.kind == "no_pgv"] == [("olympieion", "parthenon")]


@pytest.mark.parametrize(
    ("flag", "name"),
    [("--earthquake", "report.json"), ("--shakemap", "grid.xml"), ("--intensities", "pga.csv")],
)
def test_a_program_that_gives_a_file_gets_what_the_command_does(flag, name, folder, command):
    printed = pd.read_csv(
        io.StringIO(command("scenario", "attica", flag, folder / name, "--format", "csv")[1])
    )
    table = api.Study("attica").after(folder / name).table
    assert table["probability"].to_numpy() == pytest.approx(printed["probability"].to_numpy(), rel=1e-9)
