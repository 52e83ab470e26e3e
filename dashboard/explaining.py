"""The sum behind a number, its inputs and what its verdict hangs on, in words and as a workbook."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

import pandas as pd

from stylobate.core.formats.tables import writer
from stylobate.core.language.phrases import (
    SEMICOLON,
    Some,
    Words,
    arranged,
    continued,
    figure,
    joined,
    phrase,
    sentence,
)
from stylobate.core.quantities import UNITS
from stylobate.core.risk.priorities import Ranking, RankingRule
from stylobate.core.storage import product_version
from stylobate.core.structures.found import FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.explanation import Explanation
from stylobate.core.study.hinges import GROUND_FIELDS, Hinge
from stylobate.core.study.inputs import Input
from stylobate.core.workspace.atlas import AtlasCurves
from stylobate.dashboard import describing, words

TITLE, INPUTS, HINGES = phrase("The sum behind it"), phrase("Its inputs"), phrase("What the verdict hangs on")
_IN_FULL = 30
_OWN_GROUND = phrase("The ground was not varied, as this hazard has its own.")


def _band(low: float, high: float) -> str:
    start = figure(low, ".3g" if low < 1000 else ",.0f")
    return phrase("{low} and more", low=start) if math.isinf(high) else words.span(start, figure(high, ".3g"))


def sum_table(explanation: Explanation) -> list[list[str]]:
    """With its header, and the sum as its last row."""
    table, measure = explanation.table, explanation.row.im
    header = [
        joined([measure, UNITS[measure]], ", "),
        phrase("Times a year"),
        phrase("Chance of {state}", state=words.in_chance(explanation.row.limit_state)),
        phrase("Product"),
    ]
    lines = [
        [
            _band(row.intensity_from, row.intensity_to),
            figure(row.rate, ".2e"),
            figure(row.probability, "#.3g"),
            figure(row.contribution, ".2e"),
        ]
        for row in table.itertuples()
    ]
    return [header, *lines, [phrase("Sum"), "", "", figure(table["contribution"].sum(), ".3e")]]


def total(explanation: Explanation) -> str:
    if not (maf := explanation.row.maf):
        return sentence(arranged("{words}.", words=words.once_in(math.inf, explanation.rule)))
    is_uneven = (
        explanation.table["probability"].diff() < -1e-6
    ).any() and explanation.fragility.sees_magnitude
    uneven = phrase(
        "A band's chance is for its own earthquakes' magnitudes, so it may be under the one before."
    )
    added = phrase(
        "Each band's rate times its chance adds up to {rate} a year, which is once in {years} years. Other "
        "figures round that.",
        rate=figure(maf, ".3e"),
        years=figure(1 / maf, ",.0f" if maf < 1e-3 else ".4g"),
    )
    return joined([added, uneven if is_uneven else ""])


def _basis(each: Input) -> str:
    return joined([describing.BASES[each.basis], each.doubt], ": ")


def _value(each: Input) -> str:
    if each.value is None:
        return "–"
    return phrase("Yes") if each.field in ("survey", "blocks") else describing.shown(each.field, each.value)


def inputs_table(explanation: Explanation) -> list[list[str]]:
    lines = ([describing.TITLES[each.field], _value(each), _basis(each)] for each in explanation.inputs)
    return [[phrase("Fact"), phrase("Value"), phrase("Basis")], *lines]


def inputs_frame(explanation: Explanation) -> pd.DataFrame:
    moving = {each.input.field for each in explanation.hinges}
    rows = [
        (each.field, "yes" if each.field in ("survey", "blocks") else each.value, each.basis, each.doubt)
        for each in explanation.inputs
    ]
    table = pd.DataFrame(rows, columns=["input", "value", "basis", "doubt"], dtype=object)
    return table.assign(decides=table["input"].isin(moving))


def grounds(explanation: Explanation) -> list[str]:
    """The hazard and its ground, the model, and the version."""
    row, hazard = explanation.row, explanation.risk.hazard
    ground = phrase("The hazard does not state its ground.")
    if row.hazard_vs30 > 0:
        ground = phrase("It is for ground with a Vs30 of {vs:,.0f} m/s.", vs=row.hazard_vs30)
    if isinstance(hazard, AtlasCurves) and not (explanation.asset.vs30 or explanation.asset.ground):
        ground = phrase(
            "It is averaged over the likely grounds, round a Vs30 of {vs:,.0f} m/s.", vs=row.hazard_vs30
        )
    site = (
        phrase("Its site is {km:.1f} km away.", km=row.site_distance_km) if row.site_distance_km > 0 else ""
    )
    return [
        joined([phrase("Hazard: {hazard}.", hazard=hazard.title), ground, site]),
        phrase("Model: {model}.", model=explanation.fragility.description),
        phrase("Made with {made}.", made=f"Stylobate {product_version()}"),
    ]


def _doubted(each: Input) -> str:
    """An assumed value's own doubt says more than its basis, and so does a sourced one's."""
    return each.doubt or continued(describing.BASES[each.basis])


def hinge_line(hinge: Hinge, rule: RankingRule) -> str:
    each = hinge.input
    said = phrase(
        "{input} ({basis}): were it {other}, {period}.",
        input=describing.TITLES[each.field],
        basis=_doubted(each)
        if each.value is None
        else joined([continued(_value(each)), _doubted(each)], ", "),
        other=continued(describing.shown(each.field, hinge.other)),
        period=words.once_in(1 / hinge.maf if hinge.maf else math.inf, rule),
    )
    return joined(
        [
            said,
            phrase("That changes the verdict.") if hinge.moves_verdict else "",
            phrase("That changes the first place.") if hinge.moves_first else "",
        ]
    )


def hinge_lines(explanation: Explanation) -> list[str]:
    if (found := explanation.portfolio.found.get(explanation.asset.id)) and found.outcome == FALLEN:
        return [found.words]
    lines = [hinge_line(each, explanation.rule) for each in explanation.hinges]
    is_fixed = not isinstance(explanation.risk.hazard, AtlasCurves)
    has_doubt = any(each.field in GROUND_FIELDS and not each.is_verified for each in explanation.inputs)
    none = phrase("No unverified input would by itself change its verdict, or the first place.")
    return [*(lines or [none]), *([_OWN_GROUND] if is_fixed and has_doubt else [])]


def _by_monument(hinges: Iterable[Hinge], portfolio: Portfolio) -> str:
    """Each monument once, with its inputs grouped by why they are in doubt."""
    monuments = []
    for asset_id, own in groupby(hinges, lambda each: each.asset_id):
        doubts: dict[str, dict[str, None]] = {}
        for hinge in own:
            doubts.setdefault(_doubted(hinge.input), {})[describing.in_a_list(hinge.input.field)] = None
        groups = (
            arranged("{inputs} ({doubt})", inputs=joined(names, ", "), doubt=d) for d, names in doubts.items()
        )
        monuments.append(joined([portfolio.title_of(asset_id), joined(groups, ", ")], ": "))
    return Words(Some(tuple(monuments), _IN_FULL, SEMICOLON)) if monuments else ""


def to_sign(ranking: Ranking, hinges: Sequence[Hinge], examined: int) -> list[str]:
    """For the signed pages, in a paragraph or two."""
    portfolio, covered = ranking.portfolio, int((ranking.table["maf"] > 0).sum())
    first = _by_monument((each for each in hinges if each.moves_first), portfolio)
    verdicts = _by_monument((each for each in hinges if each.moves_verdict), portfolio)
    some = phrase(
        "{examined:,} of {total:,} monuments were examined: the first, and those nearest the tolerable risk.",
        examined=examined,
        total=covered,
    )
    ends = [
        "" if hinges else phrase("No unverified input would by itself change a verdict, or the first place."),
        some if examined < covered else "",
        "" if isinstance(ranking.risk.hazard, AtlasCurves) else _OWN_GROUND,
    ]
    lines = (
        first and phrase("Each of these would by itself change the first place. {inputs}.", inputs=first),
        verdicts and phrase("Each of these would by itself change a verdict. {inputs}.", inputs=verdicts),
        joined(ends),
    )
    return list(filter(None, lines))


def workbook(explanation: Explanation) -> bytes:
    """Its products, their sum and the return period are formulas."""
    table, last = explanation.table.astype(object), len(explanation.table) + 1
    table["contribution"] = pd.Series(
        [writer.Formula(f"=B{n}*C{n}") for n in range(2, last + 1)], dtype=object
    )
    ends = {
        "Sum, a year": writer.Formula(f"=SUM(D2:D{last})"),
        "Return period, years": writer.Formula(f"=1/D{last + 1}"),
        "The headline's return period": explanation.row.return_period,
    }
    foot = pd.DataFrame({"intensity": list(ends), "contribution": list(ends.values())}, dtype=object)
    notes = [
        explanation.asset.name,
        *grounds(explanation),
        explanation.assumptions,
        *hinge_lines(explanation),
    ]
    return writer.to_xlsx(
        {
            "Sum": pd.concat([table, foot]),
            "Inputs": inputs_frame(explanation),
            "Notes": pd.DataFrame({"note": [*map(str, [*notes, *explanation.notes])]}),
        }
    )
