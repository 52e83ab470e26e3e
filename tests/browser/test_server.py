import re

from answers import UPLOAD
from browsing import free_port, serving
from identity_provider import CLIENT, identity_provider
from playwright.sync_api import expect
from samples import DATA, HOSTILE_NAMES, finished_campaign, hostile_portfolio

from stylobate.core import api
from stylobate.core.formats.portfolio import portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.dashboard import words


def test_an_unsaved_upload_leaves_the_disk_when_its_visitor_drops_it(visit, address, scratch):
    visitor = visit(address, maps=False).open("data?portfolio=attica&section=hazard")
    visitor.upload(*(DATA / "two_branches").iterdir()).sees("in 3,000 years")
    visitor.press("Use without saving").sees("Above the tolerable risk").go("Asset").sees(
        "behind the rate"
    ).go("Data")
    assert list(scratch.rglob("gmf-data*"))
    visitor.press("Remove").go("Portfolio").sees("Above the tolerable risk")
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
                visitor.sees("Account").settle().go("Data").press("Add a portfolio").upload(
                    write("ours.csv", UPLOAD)
                )
                if provider.email.startswith("guest"):
                    visitor.sees("Only signed-in editors can save")
                    assert not (tmp_path / "workspace").exists()
                else:
                    visitor.press("Save").sees("Saved 'ours'")
    assert "ours" in api.Workspace(tmp_path / "workspace").portfolio_names()


def test_hostile_names_show_literally_on_every_page(visit, address, served, tmp_path):
    title = HOSTILE_NAMES[1]
    served.save_portfolio(hostile_portfolio(), title)
    finished_campaign(served, title, HOSTILE_NAMES[0])
    visitor, requests = visit(address), []
    visitor.page.on("request", lambda request: requests.append(request.url))
    visitor.open("data").choose("Portfolio", "<img src=x")
    for page in ("Portfolio", "Scenario"):
        expect(visitor.go(page).map.locator(".label")).to_have_count(len(HOSTILE_NAMES))
        assert (
            set(visitor.rows.locator("b").all_inner_texts())
            == set(visitor.map.locator(".label").all_text_contents())
            == set(HOSTILE_NAMES)
        )
    visitor.go("Asset").unfold().sees(f"as it was given{HOSTILE_NAMES[0]}").go("Workbench")
    for step in ("2 · Run", "4 · Compare and adopt"):
        visitor.press(step).sees(HOSTILE_NAMES[0])
    visitor.go("Data").press("Saved data").sees(title).sees(HOSTILE_NAMES[0])
    visitor.press("Add a portfolio")
    (tmp_path / "again.csv").write_bytes(export_table(portfolio_table(hostile_portfolio()), ".csv"))
    visitor.upload(tmp_path / "again.csv")
    for name in HOSTILE_NAMES:
        visitor.sees(name)
    assert not [url for url in requests if url.endswith(("/a.png", "/x"))]


def test_two_visitors_at_once_get_their_own_answers_and_uploads(visit, address, write):
    visitors = {magnitude: visit(address, maps=False) for magnitude in (6.0, 6.9)}
    for magnitude, visitor in visitors.items():
        path = f"scenario?portfolio=attica&magnitude={magnitude}&lon=23.6&lat=37.8"
        visitor.page.goto(f"{address}/{path}", wait_until="commit")
    for magnitude, visitor in visitors.items():
        risk = api.Study("attica").after(api.Earthquake(magnitude=magnitude, lon=23.6, lat=37.8, strike=123))
        first = next(risk.order.itertuples())
        shaking = words.shaking(first.intensity, first.im)
        expect(visitor.settle().rows.first).to_contain_text(re.compile(f"{first.name}.*{shaking}"))
    owner, other = visitors.values()
    owner.go("Data").upload(write("private.csv", UPLOAD)).press("Use without saving")
    expect(owner.rows).to_have_text([re.compile("Unpublished find")])
    other.open(f"?{owner.page.url.partition('?')[2]}").sees("is not here")
    expect(other.main).not_to_contain_text("Unpublished")
