import re
import socket

from browsing import free_port, serving
from identity_provider import CLIENT, identity_provider
from playwright.sync_api import expect
from samples import DATA, HOSTILE_NAMES, finished_campaign, hostile_portfolio

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.what_if import what_if
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import jobs

UPLOAD = "id,name,lon,lat,height_m,base_diameter_m\nsecret,Unpublished find,23.7331,37.9694,17,2\n"


def test_a_read_only_visitor_tries_uploads_that_nobody_else_sees(visit, tmp_path, write):
    with serving(tmp_path / "workspace", "--read-only") as address:
        first = (
            visit(address, maps=False)
            .open("data")
            .upload(write("private.csv", UPLOAD))
            .sees("nobody can save")
        )
        expect(first.press("Use without saving").rows).to_have_text([re.compile("Unpublished find")])
        second = visit(address, maps=False).open(f"?{first.page.url.partition('?')[2]}").sees("is not here")
        expect(second.main).not_to_contain_text("Unpublished")
        expect(
            second.open(f"?portfolio={tmp_path / 'private.csv'}").sees("is not here").main
        ).not_to_contain_text("Unpublished")
        second.open("workbench?step=run").sees("nobody can launch")
    assert not (tmp_path / "workspace").exists()


def test_the_server_answers_to_its_own_names_only(tmp_path):
    upgrade = (
        "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: "
        "13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"
    )

    def status(host, path, headers):
        with socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2]))) as connection:
            connection.sendall(f"GET {path} HTTP/1.1\r\nHost: {host}\r\n{headers}\r\n".encode())
            return int(connection.recv(100).split()[1])

    with serving(tmp_path / "workspace", "--read-only", "--allowed-host", "Columns.example:8443") as address:
        for host in ("localhost", "[::1]:8501", "columns.example:8443", "elsewhere.example"):
            found = (
                status(host, "/_stcore/stream", upgrade),
                status(host, "/", ""),
                status(host, "/map/land.json", ""),
            )
            assert found == ((403, 403, 403) if host == "elsewhere.example" else (101, 200, 200)), host


def test_an_unsaved_upload_leaves_the_disk_when_its_visitor_drops_it(visit, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with serving(tmp_path / "workspace") as address:
        visitor = (
            visit(address, maps=False).open("data?section=hazard").upload(*(DATA / "two_branches").iterdir())
        )
        visitor.sees("Understood").press("Use without saving").sees("comes first")
        visitor.go("Asset").sees("behind the rate").go("Data")
        assert list(scratch.rglob("gmf-data*"))
        visitor.press("Remove").go("Portfolio").sees("comes first")
        assert not list(scratch.rglob("gmf-data*"))


def test_only_a_signed_in_editor_can_save(visit, tmp_path, write):
    port = free_port()
    with identity_provider() as provider:
        settings = write(
            "auth.toml",
            f'editors = ["editor@example.org"]\n[auth]\nredirect_uri = "http://127.0.0.1:{port}/oauth2callback"\n'
            f'cookie_secret = "{"s" * 40}"\nclient_id = "{CLIENT}"\n'
            f'client_secret = "secret"\nserver_metadata_url = "{provider.url}/about"\n',
        )
        with serving(tmp_path / "workspace", "--auth", settings, port=port) as address:
            for provider.email in ("guest@example.org", "editor@example.org"):
                visitor = visit(address, maps=False).open("data?section=saved").sees("Only signed-in editors")
                visitor.page.get_by_role("button", name="Sign in").click()
                visitor.sees("Account").open("data").upload(write("ours.csv", UPLOAD))
                if provider.email.startswith("guest"):
                    visitor.sees("Only signed-in editors can save")
                else:
                    visitor.press("Save").sees("Saved 'ours'")
    assert "ours" in api.Workspace(tmp_path / "workspace").portfolio_names()


def test_hostile_names_show_literally_on_every_page(visit, tmp_path):
    workspace, title = api.Workspace(tmp_path / "workspace"), HOSTILE_NAMES[1]
    workspace.save_portfolio(hostile_portfolio(), title)
    finished_campaign(workspace, title, HOSTILE_NAMES[0])
    with serving(workspace.folder) as address:
        visitor, requests = visit(address), []
        visitor.page.on("request", lambda request: requests.append(request.url))
        visitor.open().choose("Portfolio", "<img src=x")
        for page in ("Portfolio", "Scenario"):
            expect(visitor.go(page).map.locator(".label")).to_have_count(len(HOSTILE_NAMES))
            assert (
                set(visitor.rows.locator("b").all_inner_texts())
                == set(visitor.map.locator(".label").all_text_contents())
                == set(HOSTILE_NAMES)
            )
        visitor.go("Asset").sees(f"Source of its sizes: {HOSTILE_NAMES[0]}").go("Workbench")
        for step in ("2 · Run", "4 · Compare and adopt"):
            visitor.press(step).sees(HOSTILE_NAMES[0])
        visitor.go("Data").press("Saved data").sees(title).sees(HOSTILE_NAMES[0])
        visitor.press("Add a portfolio")
        (tmp_path / "again.csv").write_bytes(export_table(portfolio_table(hostile_portfolio()), ".csv"))
        visitor.upload(tmp_path / "again.csv")
        for name in HOSTILE_NAMES:
            visitor.sees(name)
    assert not [url for url in requests if url.endswith(("/a.png", "/x"))]


def test_ten_visitors_at_once_get_their_own_answers_while_a_campaign_runs(visit, tmp_path, attica):
    workspace = api.Workspace(tmp_path / "workspace")
    item = workspace.add_campaign(
        "attica",
        "parthenon",
        "long",
        plan_campaign(attica.asset("parthenon"), "dem", "psycharis2013", runs=1000),
    )
    workspace.launch(item)
    try:
        with serving(workspace.folder) as address:
            visitors, magnitudes = (
                [visit(address, maps=False) for _ in range(10)],
                [6 + n / 10 for n in range(10)],
            )
            for visitor, magnitude in zip(visitors, magnitudes, strict=True):
                visitor.page.goto(
                    f"{address}/scenario?magnitude={magnitude}&lon=23.6&lat=37.8", wait_until="commit"
                )
            for visitor, magnitude in zip(visitors, magnitudes, strict=True):
                scenario = what_if(
                    attica, api.Earthquake(magnitude=magnitude, lon=23.6, lat=37.8, strike=123)
                )
                first = scenario_probabilities(attica, closed_form(attica.assets), scenario).order.iloc[0]
                expect(visitor.rows.first).to_contain_text(
                    re.compile(f"{first['name']}.*PGA {first['intensity']:.2g} g"), timeout=400_000
                )
                expect(visitor.page.get_by_test_id("stException")).to_have_count(0)
        assert jobs.status(api.Campaign.open(item.folder)).state == "running"
    finally:
        workspace.cancel(item)
