"""The commands by which an assessment is checked, kept and compared: explain, freeze and changes."""

from typing import Annotated

from typer import Argument, Option

from stylobate.core.defaults import REPORT_PAGES
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.study_flags import (
    CostFlags,
    GroundFlags,
    MeasuredHazardFlags,
    ModelFlags,
    RankingFlags,
    StateFlag,
    Subject,
)

_SUM = ("intensity_from", "intensity_to", "unit", "rate", "probability", "contribution")
_CHANGES = (
    "asset_id", "maf_before", "maf", "by_monument", "by_hazard", "by_assumptions", "by_software",
    "verdict_before", "verdict",
)  # fmt: skip


def explain(
    subject: Subject,
    asset: o.AssetId,
    hazard: MeasuredHazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    rule: RankingFlags,
    limit_state: Annotated[str | None, Option(help="Any that it has; default near_collapse.")] = None,
    inputs: Annotated[bool, Option("--inputs", help="Print its inputs and their bases instead.")] = False,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """The sum behind one asset's rate: bands of shaking, and the rate and the chance of each."""
    from stylobate.core.fragility.limit_states import ROCKING_STATES
    from stylobate.dashboard import explaining
    from stylobate.dashboard.cli import output
    from stylobate.dashboard.writing import write

    ranked_by = StateFlag(limit_state if limit_state in ROCKING_STATES else None)
    result = subject.study(hazard, ground, model, ranked_by, rule).explain(asset, limit_state)
    stated = (f"{name}: {value} ({basis})" for name, value, basis in explaining.inputs_table(result)[1:])
    output.say([*explaining.grounds(result), result.assumptions, *([] if inputs else stated)])
    output.say([*explaining.hinge_lines(result), explaining.total(result)])
    output.warn(result.notes)
    if export:
        write(result, export)
        output.say([f"Wrote {export}"])
    if inputs:
        return output.show(explaining.inputs_frame(result), form)
    output.show(result.table, form, _SUM)


def freeze(
    subject: Subject,
    name: Annotated[str, Argument(help="The name to freeze it under, such as the year.")],
    by: Annotated[str, Option(metavar="WHO", help="Who freezes it.")],
    money: CostFlags,
    hazard: MeasuredHazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    state: StateFlag,
    rule: RankingFlags,
    pages: o.Pages = REPORT_PAGES,
    language: o.LanguageCode = None,
    form: o.Output = o.Format.TABLE,
) -> None:
    """Keep an assessment for good: its inputs, assumptions, results and report."""
    import pandas as pd

    from stylobate.dashboard import assessments
    from stylobate.dashboard.cli import output

    study = subject.study(hazard, ground, model, state, rule, read_only=False)
    frozen = assessments.freeze(study, name, by, *money.priced(study), language, pages)
    output.say([frozen.inputs["statement"]])
    row = {"name": frozen.name, "by": frozen.by, "time": frozen.time.isoformat()}
    output.show(pd.DataFrame([{**row, "fingerprint": frozen.fingerprint}]), form)


def changes(
    subject: Subject,
    since: Annotated[str, Option(metavar="NAME", help="A frozen assessment of this portfolio.")],
    hazard: MeasuredHazardFlags,
    ground: GroundFlags,
    model: ModelFlags,
    state: StateFlag,
    rule: RankingFlags,
    form: o.Output = o.Format.TABLE,
    export: o.Export = None,
) -> None:
    """What has changed since a frozen assessment, and why."""
    from stylobate.dashboard import differences
    from stylobate.dashboard.cli import output

    result = differences.changes(subject.study(hazard, ground, model, state, rule), since)
    basis = [result.frozen.words, result.assumptions, *differences.summary(result)]
    output.tell(result.table, export, result.portfolio, basis, result.notes)
    if form != o.Format.TABLE:
        return output.show(result.table, form)
    output.show(changed := differences.changed(result), form, _CHANGES)
    output.say(f"{row.asset_id}: {row.what}" for row in changed.itertuples())
