import pytest
from samples import asset

from stylobate.core import api
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.budgets import save_costs, saved_costs
from stylobate.core.workspace.changes import changes_of

COSTS = api.Costs({("", "plumb"): 40_000.0, ("a", "fill_base"): 9_000.5}, "€")


@pytest.fixture
def mine(workspace):
    workspace.save_portfolio(api.Portfolio("mine", (asset(), asset(id="b", vs30=400))), "mine")
    return workspace.portfolio("mine")


def log_of(workspace, name):
    return changes_of(workspace, name)[["by", "field", "old", "new"]].to_numpy().tolist()


def test_who_changed_what_is_kept_however_it_was_changed(workspace, mine):
    workspace.answer(
        "mine", mine.asset("a"), {"lean_deg": 1.5, "ground": "soft", "base_loss": None}, "Team 1"
    )
    leaning = workspace.portfolio("mine").asset("a")
    workspace.save_asset("mine", leaning.replace(lean_deg=2), leaning, by="Team 2")
    workspace.save_portfolio(mine, "mine", replace=True)
    assert log_of(workspace, "mine") == [
        ["Team 1", "ground", None, "soft"],
        ["Team 1", "lean_deg", None, 1.5],
        ["Team 2", "lean_deg", 1.5, 2],
    ]


def test_two_people_may_answer_different_questions_but_not_overwrite_each_other(workspace, mine):
    opened = mine.asset("a")
    workspace.answer("mine", opened, {"lean_deg": 1}, "Team 1")
    assert workspace.answer("mine", opened, {"ground": "rock"}, "Team 2").lean_deg == 1
    with pytest.raises(api.InputError, match="changed elsewhere"):
        workspace.answer("mine", opened, {"lean_deg": 2}, "Team 2")


@pytest.mark.parametrize(
    ("key", "answers", "by", "cause"),
    [
        ("a", {"lean_deg": 30}, "Team 1", "cannot stand"),
        ("a", {"lean_deg": 1}, " ", "say who"),
        ("a", {"height_m": 3}, "Team 1", "cannot be answered"),
        ("b", {"ground": "rock"}, "Team 1", "measured Vs30"),
    ],
)
def test_an_answer_that_is_refused_leaves_no_trace(workspace, mine, key, answers, by, cause):
    with pytest.raises(api.InputError, match=cause):
        workspace.answer("mine", mine.asset(key), answers, by)
    assert workspace.portfolio("mine").assets == mine.assets and not log_of(workspace, "mine")


def test_a_read_only_workspace_saves_neither(workspace, mine):
    visitor = api.Workspace(workspace.folder, read_only=True)
    with pytest.raises(api.InputError, match="read-only"):
        visitor.answer("mine", mine.asset("a"), {"lean_deg": 1}, "A visitor")
    with pytest.raises(api.InputError, match="read-only"):
        save_costs(visitor, mine, COSTS)


def test_anothers_costs_stay_when_only_a_difference_is_saved(workspace, mine):
    save_costs(workspace, mine, COSTS, 50_000)
    save_costs(
        workspace, mine, api.Costs({("b", "plumb"): 7.0}, "€"), 60_000, since=(api.Costs({}, "€"), 50_000)
    )
    costs, budget = saved_costs(workspace, mine)
    assert costs.amounts == {**COSTS.amounts, ("b", "plumb"): 7} and budget == 60_000


def test_an_archive_carries_answers_and_costs_also_for_a_bundled_portfolio(workspace, mine, tmp_path):
    workspace.answer("mine", mine.asset("a"), {"base_loss": 0.1}, "Team 1")
    workspace.answer(
        "mediterranean", workspace.portfolio("mediterranean").asset("sounion"), {"lean_deg": 1}, "Team 2"
    )
    save_costs(workspace, mine, COSTS, 50_000)
    export_workspace(workspace, tmp_path / "all.zip")
    other = api.Workspace(tmp_path / "other")
    assert other.portfolio("mediterranean").asset("sounion").lean_deg is None
    for _ in range(2):
        import_workspace(other, tmp_path / "all.zip")
    assert other.portfolio("mediterranean").asset("sounion").lean_deg == 1
    assert saved_costs(other, other.portfolio("mine")) == (COSTS, 50_000)
    assert log_of(other, "mine") == [["Team 1", "base_loss", None, 0.1]]


def test_a_deleted_portfolio_leaves_nothing_to_its_namesake(workspace, mine):
    workspace.answer("mine", mine.asset("a"), {"base_loss": 0.1}, "Team 1")
    save_costs(workspace, mine, COSTS, 50_000)
    workspace.delete_portfolio("mine")
    workspace.save_portfolio(mine, "mine")
    assert saved_costs(workspace, mine) == (api.Costs(), None) and not log_of(workspace, "mine")


def test_saving_a_table_again_keeps_the_answers_that_are_newer_than_it(workspace, command, write):
    def saved_after(row, *flags):
        table = write(
            "p.csv", f"id,lon,lat,height_m,base_diameter_m,lean_deg,base_loss,ground\na,23,38,8,1.4,{row}\n"
        )
        code, _, said = command(
            "workspace", "add-portfolio", table, "p", "--workspace", workspace.folder, *flags
        )
        found = workspace.portfolio("p").asset("a")
        assert code == 0
        return (found.lean_deg, found.base_loss, found.ground), said

    saved_after("2,,rock")
    workspace.answer("p", workspace.portfolio("p").asset("a"), {"lean_deg": 3.5, "base_loss": 0.1}, "Team 1")
    values, said = saved_after("2,,soft", "--replace")
    assert values == (3.5, 0.1, "soft") and "Lean: from 3.5° to 2°" in said
    assert saved_after("1,,soft", "--replace")[0] == (1, 0.1, "soft")
    found = workspace.portfolio("p").asset("a")
    workspace.save_asset("p", found.surveyed(found.column), found)
    assert saved_after("2,,soft", "--replace", "--no-keep-answers")[0] == (2, 0.1, "soft")
    assert workspace.portfolio("p").asset("a").survey


def test_a_table_may_take_back_what_an_earlier_table_said(workspace, command, write):
    for vs30 in (400, 760, 400):
        table = write("p.csv", f"id,lon,lat,height_m,base_diameter_m,vs30\na,23,38,8,1.4,{vs30}\n")
        command("workspace", "add-portfolio", table, "p", "--workspace", workspace.folder, "--replace")
        assert workspace.portfolio("p").asset("a").vs30 == vs30
