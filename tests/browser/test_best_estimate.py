from playwright.sync_api import expect

from stylobate.core.workspace import bundled


def test_the_first_screen_says_which_comes_first_how_sure_and_what_next(visit, address):
    visitor = visit(address).open()
    lead = visitor.page.locator("p.lead")
    for words in ("comes first: near collapse about once in", "(range ", "truly is first", "First step."):
        expect(lead.filter(has_text=words)).to_have_count(1)
    expect(visitor.rows.first).to_contain_text("chance of being above the tolerable risk")
    expect(visitor.page.locator(".callout.warning")).to_have_count(0)
    assert not [
        key
        for key in bundled.portfolio("mediterranean").ids
        if "_" in key and key in visitor.main.text_content()
    ]
    visitor.page.get_by_text("How often one earthquake harms").click()
    visitor.sees("2 or more")
    visitor.rows.filter(has_text="Hephaisteion").click()
    visitor.sees("What could be done").sees("It has stood since 444 BC").sees("Closed form").sees(
        "What makes the range"
    )


def test_a_released_portfolio_offers_the_best_estimate(visit, address):
    visitor = visit(address, maps=False).open("?portfolio=attica").sees("Demonstration hazard")
    expect(visitor.main).not_to_contain_text("above the tolerable risk")
    visitor.press("Show the best estimate").sees("discrete-element formula").sees("above the tolerable risk")


def test_the_recommended_campaign_is_the_sites(visit, address):
    visitor = (
        visit(address, maps=False)
        .open("workbench?portfolio=mediterranean&asset=olympia_hera&step=run")
        .sees("An error of 10% usually takes about 2,000 runs:")
    )
    visitor.type("Runs at most", 300).press("Launch").sees("site, as found: finished, 300 of 300").settle()
    visitor.press("See results").sees("By direct counting").sees("falls short of the 10% asked for")
    visitor.press("Adopt this fit").sees("Adopted, against PGV")
