"""The first page's answer comes with its HTML."""

from urllib.request import urlopen

from playwright.sync_api import expect


def without_scripts(visit, address):
    visitor = visit(address)
    visitor.context.route("**/static/js/*", lambda route: route.abort())
    visitor.page.goto(address)
    return visitor.page.locator("#opening")


def test_it_is_the_pages_own_answer_with_its_basis_and_then_gives_way(visit, address):
    opening = without_scripts(visit, address)
    visitor = visit(address, maps=False).open()
    assert opening.locator(".answer").text_content() == visitor.page.locator(".sty.lead").first.text_content()
    visitor.sees(opening.locator(".aside").first.text_content())
    expect(opening).to_contain_text("ESHM20")
    expect(visitor.page.locator("#opening")).to_have_count(0)


def test_another_question_or_a_users_own_portfolio_never_gets_that_answer(address, served, attica):
    def sent(path):
        return urlopen(f"{address}/{path}").read().decode()

    assert "Above the tolerable risk" in sent("") and "Above the tolerable risk" not in sent(
        "?state=damage_limitation"
    )
    served.save_portfolio(attica, "mediterranean")
    try:
        assert "Above the tolerable risk" not in sent("") and 'id="root"' in sent("")
    finally:
        served.delete_portfolio("mediterranean")
