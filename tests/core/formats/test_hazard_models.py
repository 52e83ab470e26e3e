"""Reading an OpenQuake model, refusing what is not modelled, and storing what is computed."""

import io
import shutil

import pandas as pd
import pytest
from hazard_models import CRUST, columns_at, point, upright_fault, write_model
from samples import DATA

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.tree.classical import classical_hazard
from stylobate.core.risk.long_term import mean_annual_frequency

SITE = columns_at((23, 38.1))


def mean(location, portfolio=SITE, **options):
    return classical_hazard(portfolio, read_hazard_model(location), **options).tables.mean


@pytest.fixture
def folder(tmp_path):
    return write_model(tmp_path / "model", [(point(), 0.5), (upright_fault(30, 6.5, 0.002), 0.5)])


def test_job_folder_and_zip_are_the_same_model(folder, tmp_path):
    packed = shutil.make_archive(tmp_path / "download", "zip", tmp_path, "model")
    assert mean(folder).max() > 0.005
    assert (mean(folder) == mean(folder / "job.ini")).all() and (mean(folder) == mean(packed)).all()


@pytest.mark.parametrize("stated", ["../elsewhere.xml", "{root}/elsewhere.xml", "link.xml"])
def test_no_file_is_followed_outside_the_folder(folder, tmp_path, stated):
    shutil.copy(folder / "tree.xml", tmp_path / "elsewhere.xml")
    (folder / "link.xml").symlink_to(tmp_path / "elsewhere.xml")
    job = folder / "job.ini"
    job.write_text(job.read_text().replace("= tree.xml", f"= {stated.format(root=tmp_path)}"))
    with pytest.raises(api.InputError, match="lies outside"):
        read_hazard_model(folder)


def test_a_missing_file_is_refused_by_name_or_stated(folder):
    (folder / "sources" / "1.xml").unlink()
    with pytest.raises(api.InputError, match=r"sources/1\.xml is missing(.|\n)*--skip-unsupported"):
        mean(folder)
    hazard = classical_hazard(SITE, read_hazard_model(folder), skip_unsupported=True)
    assert "in part" in hazard.label and "sources/1.xml" in str(hazard.notes[0])


@pytest.mark.parametrize(
    ("source", "named"),
    [
        (point(30, 38, region="Volcanic"), "LanzanoLuzi2019shallow"),
        (point(30, 38, scaling="Unheard2031"), "Unheard2031"),
        (point(30, 38).replace("pointSource", "kiteFaultSource"), "kiteFaultSource"),
    ],
)
def test_what_is_not_modelled_is_refused_only_where_it_reaches(tmp_path, source, named):
    models = {CRUST: {"KothaEtAl2020ESHM20": 1}, "Volcanic": {"LanzanoLuzi2019shallow": 1}}
    folder = write_model(tmp_path, [(upright_fault(30, 6.5, 0.002) + source, 1)], models)
    assert mean(folder).max() == pytest.approx(0.002, rel=1e-3)
    with pytest.raises(api.InputError, match=named):
        mean(folder, columns_at((23, 38.1), (30, 38.1)))


def test_weights_must_sum_to_one(tmp_path):
    with pytest.raises(api.InputError, match=r"tree\.xml"):
        read_hazard_model(write_model(tmp_path, [(point(), 0.5), (point(), 0.3)]))


def test_the_site_model_gives_the_ground_unless_the_asset_does(tmp_path):
    soft = write_model(tmp_path / "soft", [(point(), 1)], settings="site_model_file = sites.csv")
    (soft / "sites.csv").write_text("lon,lat,vs30,vs30measured\n23,38.1,300,1\n25,38,900,1\n")
    rock, stated = write_model(tmp_path / "rock", [(point(), 1)]), columns_at((23, 38.1), vs30=300)
    assert mean(soft) == pytest.approx(mean(rock, stated))
    assert mean(soft, columns_at((23, 38.1), vs30=800)) == pytest.approx(mean(rock))
    assert mean(soft)[0, 0, 22] > 1.5 * mean(rock)[0, 0, 22]


def test_the_command_writes_curves_that_risk_reads(folder, tmp_path, command, attica, workspace):
    out = tmp_path / "curves"
    assert command("hazard", "attica", "--sources", folder, "--classical", "--out", out)[0] == 0
    code, printed, said = command(
        "risk", "attica", "--curves", out, "--fragility", "closed_form", "--format", "csv"
    )
    hazard = classical_hazard(attica, read_hazard_model(folder))
    workspace.save_hazard(hazard, "exact")
    tables = [
        mean_annual_frequency(attica, closed_form(attica.assets), each).table
        for each in (hazard, workspace.hazard("exact", attica))
    ]
    assert code == 0 and "Test model" in said and "Kotha" in said
    for table in (pd.read_csv(io.StringIO(printed)), tables[1]):
        for column in ("maf", "maf_p95"):
            assert table[column].to_numpy() == pytest.approx(tables[0][column].to_numpy(), rel=3e-3)


def test_version_1_of_computed_hazard_opens(folder):
    stored = api.read_curves(DATA / "stored" / "computed-hazard-v1")
    assert stored.tables.mean[0, :, :25] == pytest.approx(mean(folder)[0, :, :25], rel=0.01)
