import shutil

from hazard_models import point, write_model
from playwright.sync_api import expect


def test_the_atlas_ranks_draws_and_explains(visit, address):
    visitor = visit(address).open("?portfolio=aegean").sees("A better estimate exists")
    visitor.choose("Long-term hazard", "ESHM20").sees("derived from ESHM20, background approximated")
    expect(visitor.main).not_to_contain_text("Demonstration hazard")
    visitor.page.get_by_text("Show the atlas of shaking").click()
    visitor.sees("PGA on rock once in 475 years").map.wait_for()
    visitor.page.wait_for_function("document.querySelector('.sty-map').view.map.getLayer('shaking')")
    visitor.rows.filter(has_text="Hera").click()
    visitor.sees("The kinds of earthquake that add most").sees("Danciu et al.")


def test_a_published_model_is_computed_from_the_data_page(visit, address, tmp_path):
    folder = write_model(tmp_path / "model", [(point(23.6, 37.9), 0.5), (point(), 0.5)])
    (folder / "sources" / "1.xml").unlink()
    visitor = visit(address, maps=False).open("data?portfolio=attica&section=hazard&kind=simulate")
    visitor.upload(shutil.make_archive(tmp_path / "download", "zip", folder))
    visitor.press("Compute").sees("sources/1.xml is missing")
    visitor.page.get_by_text("Go on without what is missing").click()
    visitor.settle().press("Compute").sees("It covers 4 of the 4 monuments")
    visitor.press("Use without saving").sees("Test model (job.ini), in part")
