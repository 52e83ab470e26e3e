"""Random edits after a freeze, each set against rankings that are made afresh."""

import datetime
import random

import numpy as np
import pytest

from stylobate.core import api
from stylobate.core.study.freezing import store_frozen
from stylobate.core.workspace import earthquakes, findings
from stylobate.core.workspace.store import utc_now

FACTORS = ["by_monument", "by_hazard", "by_assumptions", "by_software"]
STEPS = ("edit", "answer", "table", "finding", "adopt", "hazard", "hazard", "rename", "remove", "add")
HAZARDS = ("eshm20", "mediterranean_events", "attica_10k")


def _rates(study):
    table = study.rank().table
    return table["maf"].set_axis(table["asset_id"].map(study.recorded.key_of))


def _step(workspace, name, draw, number):
    """Returns the key of the monument whose data it may have changed."""
    portfolio = workspace.portfolio(name)
    one, kind = draw.choice(portfolio.assets), draw.choice(STEPS)
    if kind == "edit":
        workspace.save_asset(name, one.replace(height_m=one.height_m * draw.uniform(0.9, 1.1)), one, "Editor")
    elif kind == "answer":
        workspace.answer(name, one, {"ground": draw.choice(["rock", "soft"])}, "Geologist")
    elif kind == "table":
        workspace.save_portfolio(
            api.Portfolio("t", (one.replace(base_loss=0.1),)), name, replace=True, by="Clerk"
        )
    elif kind == "finding":
        risk = api.Study(portfolio).after(api.Earthquake(magnitude=6, lon=23.6, lat=38))
        event = earthquakes.keep_scenario(workspace, risk, "Kept", utc_now() - datetime.timedelta(minutes=1))
        found = {"outcome": "shifted", "time": utc_now(), "name": "Team", "measured": {"lean_deg": 1}}
        findings.record_finding(workspace, event.id, findings.Finding(asset=one.id, **found))
    elif kind == "adopt" and one.id in workspace.adoptions(name):
        workspace.unadopt(name, one.id)
    elif kind == "adopt":
        for each in (own for own in api.Study(portfolio).candidates(one) if own.item):
            workspace.adopt(each.item, each.fit)
    elif kind == "hazard":
        return workspace.choose(name, draw.choice(HAZARDS))
    elif kind == "rename":
        return workspace.save_asset(name, one.replace(id=f"renamed {number}"), one)
    elif kind == "remove" and len(portfolio) > 2:
        return workspace.remove_asset(name, portfolio.key_of(one.id))
    else:
        return workspace.save_asset(name, one.replace(id=f"new {number}"))
    return portfolio.key_of(one.id)


def play(workspace, seed, steps=8):
    """Returns the causes that were seen to act."""
    draw, name, acted = random.Random(seed), f"history {seed}", set()
    workspace.copy_portfolio("attica", name)
    for number in range(2):
        _step(workspace, name, draw, -1 - number)
    then = api.Study(name, api.Assumptions(dispersion=draw.choice([0, 0.2])), workspace)
    without_a_report(then, "then")
    before, touched = _rates(then), set()
    for number in range(steps):
        touched.add(_step(workspace, name, draw, number))
        now = api.Study(name, api.Assumptions(dispersion=draw.choice([0, 0, 0.2])), workspace)
        table, rates = api.changes(now, "then").table.set_index("key"), _rates(now)
        assert set(table.index) == {*before.index, *rates.index}
        assert set(table.index[table["status"] == "added"]) == set(rates.index) - set(before.index)
        assert set(table.index[table["status"] == "removed"]) == set(before.index) - set(rates.index)
        both = table.loc[(rates / before).dropna().index]  # Those that are covered at both ends.
        assert table[FACTORS].drop(both.index).isna().all(axis=None)
        whole = (rates / before)[both.index].tolist()
        assert both[FACTORS].prod(axis=1, skipna=False).tolist() == pytest.approx(whole, rel=1e-5)
        as_then = now.assuming(hazard=then.default_hazard, dispersion=then.assumptions.dispersion)
        own = (_rates(as_then) / before)[both.index]
        if own.isna().any():  # The old hazard no longer covers it, so both are set on the new one.
            on_new = (each.assuming(hazard=now.default_hazard) for each in (as_then, then))
            own = own.fillna(_rates(next(on_new)) / _rates(next(on_new))).dropna()
        assert both["by_monument"][own.index].tolist() == pytest.approx(own.tolist(), rel=1e-4)
        same = {
            "by_monument": ~both.index.isin(touched),
            "by_hazard": now.default_hazard == then.default_hazard,
            "by_assumptions": now.assumptions.dispersion == then.assumptions.dispersion,
            "by_software": True,
        }
        for factor, is_same in same.items():
            assert (both[factor][np.broadcast_to(is_same, len(both))] == 1).all(), (seed, number, factor)
            acted |= {factor} if (both[factor] != 1).any() else set()
    return acted


def without_a_report(study, name):
    return store_frozen(study, name, "Somebody", lambda *_: b"%PDF")
