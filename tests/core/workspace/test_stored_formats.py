"""What a release stored opens whole in every later one. The samples in data/stored never change."""

import shutil

import pytest
from samples import DATA, expected, rates, small_suite

from stylobate.core import api
from stylobate.core.campaigns import campaign, stored_suite
from stylobate.core.formats import portfolio, saved_computed, saved_curves, saved_event_set, saved_fragility
from stylobate.core.workspace import archive, database

SAMPLES = DATA / "stored" / "v1"


def test_every_format_version_has_its_sample():
    versions = [
        module.VERSION
        for module in (
            campaign,
            stored_suite,
            saved_curves,
            saved_event_set,
            saved_fragility,
            archive,
            database,
        )
    ]
    newest = max(*versions, portfolio.SURVEY_VERSION)
    assert sorted(path.name for path in SAMPLES.parent.glob("v*")) == [f"v{n + 1}" for n in range(newest)]
    assert (SAMPLES.parent / f"computed-hazard-v{saved_computed.VERSION}").is_dir()


@pytest.fixture(params=["folder", "archive"])
def stored(request, tmp_path):
    if request.param == "folder":
        return api.Workspace(shutil.copytree(SAMPLES / "workspace", tmp_path / "workspace"))
    api.import_workspace(workspace := api.Workspace(tmp_path / "workspace"), SAMPLES / "archive.zip")
    return workspace


def test_version_1_opens_whole(stored, attica):
    mine = stored.portfolio("Δοκιμή")
    assert mine.assets == api.read_portfolio(SAMPLES / "portfolio.csv").assets
    assert mine.assets[0].survey.drums[1].offset_x == 0.02
    for name, run in (("fields", "two_branches"), ("curves", "classical")):
        known = expected(run)["value"]
        assert rates(attica, stored.hazard(name, attica))["maf"][known.index].to_numpy() == pytest.approx(
            known.to_numpy(), rel=2e-3
        )
    assert stored.suite("sines").records[1].axes() == pytest.approx(small_suite(2).records[1].axes())

    finished, begun = (api.Campaign.open(item.folder) for item in stored.campaigns("Δοκιμή"))
    adopted = api.fragilities_for(stored, mine)[0]
    assert adopted.model == "dem" and len(finished.runs) == 96
    assert adopted.curves["near_collapse"].median == pytest.approx(
        finished.fit().curves["near_collapse"].median
    )
    assert 0 < begun.runs_done < begun.plan.size
    api.execute(begun)
    assert begun.runs["run"].tolist() == list(range(begun.plan.size))
