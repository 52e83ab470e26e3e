"""The round of looks as a sheet to print, and to fill in at the monuments."""

from importlib import resources
from itertools import groupby
from typing import Any

from stylobate.core.language.phrases import ENGLISH, Language, arranged, figure, joined, phrase
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.structures.asset import Asset
from stylobate.core.study.statement import DEMONSTRATION
from stylobate.dashboard import describing, looks, words
from stylobate.dashboard.report.typesetting import typeset
from stylobate.dashboard.rows import Row

_MOST = 1000
_CLASSES = ("rock", "stiff", "soft")


def _line(row: Row, asset: Asset) -> dict[str, Any]:
    """What is recorded is printed in its box."""
    ground = describing.ground_title(asset.ground) if asset.ground else ""
    return {
        **vars(row),
        "place": arranged("{id}; {lat:.4f}°, {lon:.4f}°", id=asset.id, lat=asset.lat, lon=asset.lon),
        "lean": "" if asset.lean_deg is None else figure(asset.lean_deg, ".3g"),
        "loss": "" if asset.base_loss is None else figure(100 * asset.base_loss, ".3g"),
        "ground": phrase("Its Vs30 is measured") if asset.vs30 else ground,
    }


def field_sheet(plan: ActionPlan, language: Language = ENGLISH) -> bytes:
    rows, hazard = looks.rows(plan, plan.looks.head(_MOST)), plan.actions.risk.hazard
    content = {
        "title": looks.TITLE,
        "demonstration": hazard.demonstration,
        "warning": DEMONSTRATION if hazard.demonstration else "",
        "task": joined(
            [
                phrase(
                    "At each monument, measure its worst column. Write 0 where you find no lean or no loss, "
                    "and leave a box empty if you could not tell. Then record the answers on its Asset page."
                ),
                words.first_listed(_MOST, len(plan.looks)),
            ]
        ),
        "how": list(describing.HOW.items()),
        "header": [
            phrase("Monument"),
            phrase("Lean, °"),
            phrase("Base lost, %"),
            phrase("Ground"),
            phrase("Note"),
        ],
        "grounds": [describing.ground_title(name) for name in _CLASSES],
        "stops": [
            {"title": group, "rows": [_line(row, plan.portfolio.asset(row.id)) for row in own]}
            for group, own in groupby(rows, lambda row: row.group)
        ],
        "basis": plan.assumptions,
    }
    static = resources.files("stylobate.dashboard") / "static"
    sketches = {f"{name}.svg": (static / f"{name}.svg").read_bytes() for name in describing.HOW}
    return typeset("field_sheet.typ", plan.portfolio.name, content, language, sketches)
