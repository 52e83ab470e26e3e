import time

import pypdf
from agency import agency, quake
from browsing import PHONE, free_port, serving
from playwright.sync_api import expect

PLACE, NOTE = "<img src=//example.org/x> **Gulf**", "![x](//example.org/y) <b>two drums</b>"


def top(locator):
    return locator.first.bounding_box()["y"]


def test_from_a_notice_on_a_phone_to_a_finding_that_outlives_the_server(visit, tmp_path):
    port, folder = free_port(), tmp_path / "workspace"
    with agency() as service:
        service.has(quake(place=PLACE))
        flags = "--watch", "--watch-portfolio", "attica", "--feed", service.feed, "--notify", service.hook
        with serving(folder, *flags, port=port) as address:
            for _ in range(600):
                time.sleep(0 if service.notices else 0.1)
            assert PLACE in service.notices[0]["title"]
            path = service.notices[0]["message"].rpartition("\n")[2].removeprefix(f"{address}/")
            visitor = visit(address, viewport=PHONE).open(path).sees(PLACE).sees("last had data at")
            controls = visitor.page.get_by_test_id("stSelectbox").filter(has_text="Earthquake")
            assert top(visitor.rows) < 400 and top(visitor.rows) < min(top(visitor.map), top(controls))
            expect(visitor.rows.first).to_contain_text("Aphaia")

            visitor.page.get_by_text("Shifted", exact=True).click()
            visitor.page.get_by_label("Inspected by").fill("Team 2")
            visitor.page.get_by_label("Note").fill(NOTE)
            visitor.press("Save the finding").sees("1 inspected, 1 of them changed")
            expect(visitor.rows.filter(has_text="Aphaia")).to_have_count(0)
        assert "s3cr3t" not in folder.with_suffix(".log").read_text()

        asked = len(service.asked)
        with serving(folder, "--read-only", port=port) as address:
            visitor = (
                visit(address, viewport=PHONE, maps=False).open(path).sees(NOTE).sees("nobody can record")
            )
            expect(visitor.page.get_by_role("button", name="Save the finding")).to_have_count(0)
            pages = pypdf.PdfReader(visitor.download("Report (PDF)", tmp_path)).pages
            assert "drums</b>" in "".join(page.extract_text() for page in pages).replace("\n", "")
            visitor.open("asset?portfolio=attica&asset=aphaia").sees("Predicted, and found").sees(NOTE).sees(
                "marked for review"
            )
        assert len(service.asked) == asked and len(service.notices) == 1


def test_on_a_phone_the_scenarios_list_comes_first_and_an_agencys_file_can_be_kept(visit, address, write):
    visitor = visit(address, viewport=PHONE).open("scenario?portfolio=attica")
    assert top(visitor.rows) < min(top(visitor.map), top(visitor.page.get_by_label("Magnitude", exact=True)))
    with agency() as service:
        service.has(quake(type="ML"))
        reply = write("reply.txt", service.answer({})[1])
    visitor.press("An agency's file").upload(reply).sees("ML, and not Mw").press("It has happened").press(
        "Keep it"
    )
    visitor.sees("Nobody is watching").sees("ML 6.4, Saronic Gulf").sees("Record a finding")
