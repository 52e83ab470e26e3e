"""What a plan has to say for itself."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stylobate.core.errors import some_of
from stylobate.core.language.notes import Note, caution, monuments, remark
from stylobate.core.language.phrases import arranged, figure, term
from stylobate.core.planning.action_plan import ActionPlan, Effect
from stylobate.core.planning.benefits import Basis
from stylobate.core.risk.assets import FOR_REVIEW
from stylobate.core.structures import works

_POOR_VALUE = 0.02
"""Of the whole plan's gain for its cost."""
_SHORT = {
    works.PLUMB: term("a work, in brief", "plumb"),
    works.FILL_BASE: term("a work, in brief", "fill base"),
    works.RESTORE_BEAMS: term("a work, in brief", "restore beams"),
}


def _listed(steps: Iterable[tuple[str, str]]) -> str:
    return some_of(
        (
            arranged("{monument} ({action})", monument=monuments([key]), action=_SHORT.get(action, action))
            for key, action in steps
        ),
        4,
    )


def cautions_of(plan: ActionPlan) -> list[Note]:
    def listed(steps: pd.DataFrame) -> str:
        return _listed(zip(steps["asset_id"], steps["action"], strict=True))

    notes, unknown = list(plan.costs.notes), plan.works[plan.works["effect"] == Effect.UNKNOWN]
    if plan.budget is not None and len(unpriced := plan.helpful[plan.helpful["cost"].isna()]):
        notes.append(
            caution(
                "unpriced",
                "No cost was given for these works, so the budget leaves them out: {works}.",
                works=listed(unpriced),
            )
        )
    bought = plan.works[plan.works["chosen"]]
    if len(poor := bought[bought["benefit_added"] * plan.spent < _POOR_VALUE * plan.gain * bought["cost"]]):
        notes.append(
            caution(
                "poor_value",
                "The budget reaches these works, but they add very little for their cost: {works}.",
                works=listed(poor),
            )
        )
    if len(unrated := unknown[unknown["basis"] == Basis.NO_RATE]):
        notes.append(
            caution(
                "no_rate",
                "Without a rate, the gain of these works is unknown, and not nil: {works}.",
                works=listed(unrated),
            )
        )
    rows, risk = plan.actions.rows, plan.actions.risk
    marked = np.array([any(note.kind == FOR_REVIEW.kind for note in each.notes) for each in risk.fragilities])
    if fallen := monuments(rows["asset_id"][rows["fallen"]], 4):
        notes.append(
            caution(
                "fallen",
                "Found fallen, and so left out of the plan until an engineer has reviewed them: {monuments}.",
                monuments=fallen,
            )
        )
    if changed := monuments(rows["asset_id"][marked & ~rows["fallen"]], 4):
        notes.append(
            caution(
                FOR_REVIEW.kind,
                "Found changed after an earthquake, and not yet reviewed, so their figures may be out of "
                "date: {monuments}.",
                monuments=changed,
            )
        )
    if plan.idle_costs:
        notes.append(
            remark(
                "idle_costs",
                "These costs are for works that nothing on record calls for: {works}.",
                works=_listed(plan.idle_costs),
            )
        )
    if plan.shortfall:
        notes.append(
            caution(
                "not_proven_best",
                "Another choice might gain up to {points} points more.",
                points=figure(100 * plan.shortfall, ".2g"),
            )
        )
    return notes
