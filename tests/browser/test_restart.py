"""A server with the watch is used from a phone and killed. A read-only one then opens its workspace."""

import datetime
import re
import socket
from types import SimpleNamespace

import pytest
from agency import agency, quake
from answers import wait_until
from browsing import PHONE, Visitor, free_port, serving, top
from damaged import TABLE
from playwright.sync_api import expect
from reading import pdf_text, squeezed
from samples import small_suite

from stylobate.core import api

PLACE, NOTE = "<img src=//example.org/x> **Gulf**", "![x](//example.org/y) <b>two drums</b>"
BOUGHT = "A budget of 70,000 EUR buys 3 works, for 70,000 EUR"


def reopening(said):
    return datetime.datetime.strptime(re.search(r"Cordon of 8 m until (.*?) UTC", said)[1], "%d %b %Y %H:%M")


def from_a_notice_to_a_finding(visitor, path, folder):
    visitor.open(path).sees(PLACE).sees("last had data at")
    controls = visitor.page.get_by_test_id("stSelectbox").filter(has_text="Earthquake")
    assert top(visitor.rows) < 400 and top(visitor.rows) < min(top(visitor.map), top(controls))
    expect(visitor.rows.first).to_contain_text("Aphaia")
    site = visitor.page.locator(".sty.folded details").filter(has_text="Aphaia")
    expect(site).to_contain_text("Closed until it has been inspected")
    before = reopening(site.text_content())
    visitor.page.get_by_text("Its ground, lean and base").click()
    visitor.settle().type("Lean, °", 3)
    visitor.page.get_by_text("Shifted", exact=True).click()
    visitor.page.get_by_label("Inspected by").fill("Team 2")
    visitor.page.get_by_label("Note").fill(NOTE)
    visitor.press("Save the finding").sees("1 inspected, 1 of them changed")
    expect(visitor.rows.filter(has_text="Aphaia")).to_have_count(0)
    expect(site).to_contain_text("until an engineer has reviewed")
    assert (later := reopening(site.text_content())) > before + datetime.timedelta(days=7)
    sheet = pdf_text(visitor.download("Reopening sheet (PDF)", folder).read_bytes())
    assert squeezed(f"Cordon of 8 m until {later:%d %b %Y %H:%M}") in sheet and "Signature" in sheet
    assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")


def freeze(visitor, folder):
    visitor.open("?portfolio=ours").page.get_by_text("Frozen assessments, and what").click()
    visitor.settle().type("Its name", "Spring").type("Frozen by", "Ελένη").press("Freeze it")
    return visitor.sees("No monument has changed").download("Frozen report (PDF)", folder).read_bytes()


def from_an_enquiry_to_a_plan(visitor):
    asked = (
        visitor.open("plan?portfolio=ours").page.get_by_role("group", name="Enquiries").get_by_role("button")
    )
    asked.filter(has_text="Athens gate").first.click()
    visitor.sees("Why this one?").settle().type("Lean, °", "1,0").type("Base lost, %", 30)
    visitor.sees("With these answers").type("Your name", "Team 1").press("Save the answers")
    visitor.sees("Saved. The ranking").go("Plan")
    for label, value in {
        "Budget": 70000,
        "Currency": "EUR",
        "Set it plumb": 40000,
        "Fill its base": 15000,
    }.items():
        visitor.page.locator(f'input[aria-label="{label}"]').fill(str(value))
    expect(visitor.press("Save and plan").sees(BOUGHT).rows.filter(has_text="In the budget")).to_have_count(3)
    assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")


@pytest.fixture(scope="module")
def restarted(browser, tmp_path_factory):
    port, own = free_port(), tmp_path_factory.mktemp("restart")
    workspace = api.Workspace(own / "workspace")
    (own / "ours.csv").write_text(TABLE)
    for name in ("ours", "simulated"):
        workspace.save_portfolio(api.read_portfolio(own / "ours.csv"), name)
    suite, study = small_suite(12), api.Study("simulated", workspace=workspace)
    plan = study.campaign_plan("olympia", "dem", "stripes", suite=suite, levels=30)
    api.execute(api.Campaign.open(workspace.add_campaign("simulated", "olympia", "test", plan, suite).folder))
    with agency() as service:
        service.has(quake(place=PLACE))
        flags = "--watch", "--watch-portfolio", "attica", "--feed", service.feed, "--notify", service.hook
        with serving(workspace.folder, *flags, port=port) as address:
            wait_until(lambda: service.notices)
            link = service.notices[0]["message"].rpartition("\n")[2].removeprefix(f"{address}/")
            visitor = Visitor(browser, address, viewport=PHONE, charts=False)
            from_a_notice_to_a_finding(visitor, link, own)
            frozen = freeze(visitor, own)
            from_an_enquiry_to_a_plan(visitor)
            visitor.open("workbench?portfolio=simulated&asset=olympia&step=adopt").press(
                "Adopt discrete elements"
            )
            adopted = visitor.sees("(adopted)").go("Portfolio").rows.filter(has_text="Olympia").inner_text()
            visitor.context.close()
        assert set(visitor.outside) <= {"tile.openstreetmap.org"}
        log, asked = workspace.folder.with_suffix(".log").read_text(), len(service.asked)
        with serving(workspace.folder, "--read-only", "--allowed-host", "Columns.example:8443", port=port):
            yield SimpleNamespace(
                frozen=frozen,
                address=address,
                port=port,
                service=service,
                link=link,
                adopted=adopted,
                log=log,
                asked=asked,
            )


def test_a_notices_link_and_its_finding_outlive_the_server(visit, restarted, tmp_path):
    visitor = visit(restarted.address, viewport=PHONE, maps=False).open(restarted.link)
    visitor.sees(NOTE).sees("nobody can record")
    expect(visitor.page.get_by_role("button", name="Save the finding")).to_have_count(0)
    assert "drums</b>" in pdf_text(visitor.download("Report (PDF)", tmp_path).read_bytes())
    visitor.open("asset?portfolio=attica&asset=aphaia").sees("Predicted, and found").sees(NOTE)
    visitor.sees("marked for review")
    (notice,) = restarted.service.notices
    assert PLACE in notice["title"] and "s3cr3t" not in restarted.log
    assert len(restarted.service.asked) == restarted.asked


def test_answers_a_plan_an_adoption_and_a_frozen_report_outlive_the_server(visit, restarted, tmp_path):
    visitor = visit(restarted.address, viewport=PHONE, maps=False).open("plan?portfolio=ours&asset=gate")
    visitor.sees(BOUGHT).go("Asset").sees("It leans by 1°").unfold().sees("nobody can save an answer")
    expect(visitor.page.locator("tr").filter(has_text="Lean: from not known to 1°")).to_contain_text("Team 1")
    row = visitor.open("?portfolio=simulated").rows.filter(has_text="Olympia")
    expect(row).to_have_text(restarted.adopted, use_inner_text=True)
    assert "discrete elements" in restarted.adopted
    visitor.open("?portfolio=ours&since=Spring").sees("1 monument has changed").sees("nobody can freeze")
    change = visitor.page.locator("tr").filter(has_text="Lean: from not known to 1°")
    expect(change).to_contain_text(re.compile("Team 1.*the monument's data × "))
    assert visitor.download("Frozen report (PDF)", tmp_path).read_bytes() == restarted.frozen


def test_the_server_answers_to_its_own_names_only(restarted):
    upgrade = (
        "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: "
        "13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"
    )

    def status(host, path, headers=""):
        with socket.create_connection(("127.0.0.1", restarted.port)) as connection:
            connection.sendall(f"GET {path} HTTP/1.1\r\nHost: {host}\r\n{headers}\r\n".encode())
            return int(connection.recv(100).split()[1])

    for host in ("localhost", "[::1]:8501", "columns.example:8443", "elsewhere.example"):
        found = status(host, "/_stcore/stream", upgrade), status(host, "/"), status(host, "/map/land.json")
        assert found == ((403, 403, 403) if host == "elsewhere.example" else (101, 200, 200)), host
