import random
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from browsing import free_port
from samples import asset, small_suite

from stylobate.core import api
from stylobate.core.campaigns.campaign import locked
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.fragility.runs import fragility_surfaces
from stylobate.core.risk.long_term import mean_annual_frequency

COLUMN = asset(drums=3, top_diameter_m=0.8)


def run(folder, plan, suite=None, **options):
    api.execute(campaign := api.Campaign.create(folder, plan, suite), **options)
    return campaign


def test_stripes_scale_each_pair_by_its_geometric_mean(tmp_path):
    suite = small_suite()
    campaign = run(
        tmp_path, plan_campaign(COLUMN, "rocking", "stripes", suite=suite, levels=(0.1, 0.3, 0.9)), suite
    )
    runs, peaks = campaign.runs, np.abs(suite.records[0].axes()[:, :2]).max(axis=0)
    assert len(runs) == 6 * 2 * 3 and runs["pga_g"].to_numpy() == pytest.approx(runs["level"].to_numpy())
    assert runs["scale"][0] == pytest.approx(0.1 / np.sqrt(peaks.prod()))
    assert not runs["uplifted"][runs["level"] == 0.1].any()
    assert campaign.fit().component == "geometric_mean"
    assert campaign.replay(4).outcome["u_top"] == runs["u_top"][4]


@pytest.mark.parametrize("model", ["rocking", "dem"])
@pytest.mark.parametrize("kind", ["stripes", "ida", "cloud", "scenarios"])
def test_every_plan_runs_on_both_models_and_its_fits_serve_the_risk_code(tmp_path, attica, model, kind):
    options = {
        "stripes": {"runs": 8, "levels": 6},
        "ida": {"runs": 8, "levels": 6},
        "cloud": {"runs": 48},
        "scenarios": {"runs": 16, "magnitudes": (6.0, 7.0), "distances": (5.0,)},
    }[kind]
    campaign = run(tmp_path, plan_campaign(COLUMN, model, kind, **options))
    one, hazard = api.Portfolio("one", attica.assets[:1]), api.Workspace().hazard("attica_10k", attica)
    assert len(campaign.runs) == campaign.plan.size and not campaign.runs["unstable"].any()
    assert ("u_d" in campaign.runs) == (model == "dem")
    for method in ("mle", "stripes", "cloud"):
        for measure in ("PGA", "PGV"):
            fit = campaign.fit(method, measure)
            assert len(fit.curves) + len(fit.missing) == (7 if model == "dem" else 3)
            assert (fit.component == "single") == (kind == "scenarios")
            assert (
                not fit.curves
                or mean_annual_frequency(one, [fit.to_geometric_mean()], hazard)
                .table["maf"]
                .between(0, 0.1)
                .all()
            )


def test_surfaces_count_and_model_the_same_runs(tmp_path):
    runs = run(
        tmp_path,
        plan_campaign(COLUMN, "rocking", "psycharis2013", runs=60, magnitudes=(6.0, 6.5), distances=(5.0,)),
    ).runs
    surfaces = fragility_surfaces(runs).set_index(["magnitude", "limit_state"])
    strong = runs[runs["magnitude"] == 6.5]
    cell = surfaces.loc[6.5, "significant_damage"]
    assert cell["counted"] == pytest.approx((strong["theta_over_alpha"] >= 0.35).mean())
    assert cell["mean_u_top"] == pytest.approx(strong["u_top"][~strong["collapsed"]].mean())
    assert cell["probability_low"] < cell["probability"] < cell["probability_high"]


def test_the_number_of_workers_changes_nothing(tmp_path):
    plan = plan_campaign(COLUMN, "dem", "scenarios", runs=20, magnitudes=(5.5, 6.0), distances=(5.0,))
    pd.testing.assert_frame_equal(
        run(tmp_path / "a", plan, workers=1).runs, run(tmp_path / "b", plan, workers=3).runs, check_exact=True
    )


def test_a_folder_with_another_plan_or_other_files_is_left_alone(tmp_path, write):
    plan = plan_campaign(COLUMN, "rocking", "cloud", runs=5)
    before = run(tmp_path / "a", plan).runs
    with pytest.raises(api.InputError, match=r"another plan.*differs in seed"):
        api.Campaign.create(tmp_path / "a", plan.replace(seed=1))
    with pytest.raises(api.InputError, match="not empty"):
        api.Campaign.create(write("b/notes.txt", "mine").parent, plan)
    pd.testing.assert_frame_equal(run(tmp_path / "a", plan).runs, before)


def test_two_processes_cannot_run_one_campaign(tmp_path, monkeypatch):
    monkeypatch.setattr("stylobate.core.campaigns.campaign._LOCK_SECONDS", 0.1)
    campaign = api.Campaign.create(tmp_path, plan_campaign(COLUMN, "rocking", "cloud", runs=5))
    with locked(tmp_path), pytest.raises(api.InputError, match="another process"):
        api.execute(campaign)


LONG_PLAN = plan_campaign(COLUMN, "dem", "scenarios", runs=96, magnitudes=(6.0,), distances=(5.0, 10.0))


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), LONG_PLAN).runs


def test_a_campaign_killed_at_random_moments_resumes_to_the_same_results(tmp_path, undisturbed):
    campaign, moments, progress = api.Campaign.create(tmp_path, LONG_PLAN), random.Random(0), []
    script = (
        "import sys; from stylobate.core import api; api.execute(api.Campaign.open(sys.argv[1]), 1, None, "
        "lambda *_: print(flush=True))"
    )
    for _ in range(3):
        with subprocess.Popen([sys.executable, "-c", script, tmp_path], stdout=subprocess.PIPE) as child:
            child.stdout.readline(), child.stdout.readline()
            time.sleep(moments.uniform(0, 0.1))
            child.kill()
        progress.append(campaign.runs_done)
    assert 0 < progress[0] < LONG_PLAN.size
    api.execute(campaign)
    pd.testing.assert_frame_equal(campaign.runs, undisturbed, check_exact=True)


@pytest.mark.long
def test_a_dask_cluster_gives_the_results_of_threads_though_a_worker_is_killed(tmp_path, undisturbed):
    distributed = pytest.importorskip("distributed")
    suite = small_suite(40)
    rocking = plan_campaign(COLUMN, "rocking", "stripes", suite=suite, levels=4)
    campaigns = [
        api.Campaign.create(tmp_path / "dem", LONG_PLAN),
        api.Campaign.create(tmp_path / "rocking", rocking, suite),
    ]
    options = {
        "host": "127.0.0.1",
        "scheduler_port": free_port(),
        "dashboard_address": None,
        "local_directory": str(tmp_path),
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        victims = [cluster.workers[0].process.process]

        def kill_one(done, total):
            if done and victims:
                victims.pop().kill()

        api.execute(campaigns, scheduler=cluster.scheduler_address, progress=kill_one)
    assert not victims
    pd.testing.assert_frame_equal(campaigns[0].runs, undisturbed, check_exact=True)
    pd.testing.assert_frame_equal(
        campaigns[1].runs, run(tmp_path / "threads", rocking, suite).runs, check_exact=True
    )
