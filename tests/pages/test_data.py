import shutil
from urllib.parse import urlencode

from answers import UPLOAD
from hazard_models import point, write_model
from reading import Reader


def test_a_ministry_adds_a_site_model(reader, workspace, write):
    reader.open("data?section=ground").sees("rocky hilltop")
    reader.upload(write("ground.csv", "lon,lat,vs30\n28.03,38.48,310\n23.726,37.972,370\n")).sees("2 points")
    reader.sees("Ground from ground.csv: Temple of Artemis, Sardis").press("Save").sees(
        "Saved the site model"
    )
    saved = workspace.portfolio("my mediterranean")
    assert (saved.asset("sardis_artemis").map_vs30, saved.asset("parthenon").map_vs30) == (310, None)


def test_a_published_model_is_computed_once_its_file_is_given(reader, tmp_path):
    folder = write_model(tmp_path / "model", [(point(23.6, 37.9), 0.5), (point(), 0.5)])
    (folder / "sources" / "1.xml").unlink()
    assert "Compute" not in reader.open("data?portfolio=attica&section=hazard&kind=simulate").buttons
    reader.upload(shutil.make_archive(tmp_path / "download", "zip", folder))
    reader.press("Compute").sees("sources/1.xml is missing").tick("Go on without what is missing")
    reader.press("Compute").sees("It covers 4 of the 4 monuments")
    reader.press("Use without saving").sees("Test model (job.ini), in part")


def test_a_read_only_visitor_tries_uploads_that_nobody_else_sees(onlooker, workspace, write):
    onlooker.open("data").upload(private := write("private.csv", UPLOAD)).sees("nobody can save")
    assert [row.name for row in onlooker.press("Use without saving").rows] == ["Unpublished find"]
    other = Reader(workspace.folder, read_only=True)
    for query in (onlooker.address, {"portfolio": private}):
        assert "Unpublished" not in other.open(f"?{urlencode(query)}").sees("is not here").text
    other.open("workbench?step=run").sees("nobody can launch")
    assert not workspace.folder.exists()


def test_a_deleted_portfolio_can_be_brought_back_until_it_is_deleted_for_good(reader, workspace, mine):
    saved = workspace.portfolio("mine").assets
    reader.open("data?portfolio=mine&section=saved").press("Delete").sees("Nothing is saved yet")
    reader.press("Delete for good").press("Keep it").press("Bring it back")
    assert workspace.portfolio("mine").assets == saved
    reader.press("Delete").press("Delete for good").press("Delete it")
    assert not workspace.deleted_portfolios() and "mine" not in workspace.portfolio_names()


def test_the_user_says_what_an_unused_column_is(reader, workspace, write, command):
    table = write("own.csv", "id,lon,lat,Tall,base_diameter_m,Out of plumb,Keeper\na,23,38,6,1,2,Eleni\n")
    reader.open("data").upload(table).sees("no column for height_m").choose("Column 'Tall'", "Height, m")
    reader.sees("is 'Out of plumb' the lean_deg").choose("Column 'Out of plumb'", "Lean").press("Save")
    (saved,) = workspace.portfolio("own").assets
    assert (saved.height_m, saved.lean_deg) == (6, 2)
    flags = "--column", "Tall=height_m", "--column", "Out of plumb=lean_deg", "--format", "csv"
    by_name = command("rank", "own", "--workspace", workspace.folder, *flags[-2:])
    assert command("rank", table, *flags)[:2] == by_name[:2]
