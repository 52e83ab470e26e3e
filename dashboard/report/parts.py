"""What the long-term report and an earthquake's share: a monument's page, and the closing pages."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import (
    SEMICOLON,
    Language,
    arranged,
    continued,
    figure,
    joined,
    phrase,
)
from stylobate.core.quantities import UNITS
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.scenario import ScenarioRisk
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.statement import DEMONSTRATION
from stylobate.dashboard import (
    describing,
    rows,
    theme,
    words,
)
from stylobate.dashboard.figures.column import outlines
from stylobate.dashboard.figures.curves import intensity_grid
from stylobate.dashboard.figures.frame import measure_title
from stylobate.dashboard.figures.places import SHAKING_LEGEND
from stylobate.dashboard.report.typesetting import made, typeset

LISTED = 2000
ASSUMPTIONS = (
    phrase(
        "Columns stand free on a rigid base, without dowels, clamps or soil interaction, and the stone does "
        "not break."
    ),
    phrase(
        "The discrete-element formula is fitted to 3D simulations under the motions expected round the "
        "Mediterranean, and gives the rate of any of a monument's columns. The published closed form treats "
        "one sound column as a rigid block, in a plane. Neither has near-fault pulses."
    ),
    phrase(
        "Intensities are the geometric mean of the two horizontal components. A worse state is never "
        "likelier than a milder one."
    ),
    phrase("A monument that is not covered has an unknown risk. It is not thereby safe."),
    phrase(
        "These figures order the work of engineers. They do not replace an inspection or an assessment on "
        "site."
    ),
)


def _plot(fragility: Fragility, marked: float | None) -> dict[str, Any]:
    """Curves and ticks as fractions of the frame."""
    grid = intensity_grid(fragility.measure)

    def across(values: Any) -> Any:
        return np.log(values / grid[0]) / np.log(grid[-1] / grid[0])

    chances, ticks = fragility.exceedance(grid), grid[0] * np.array([1, 2, 4, 10, 20, 40, 100])
    return {
        "title": measure_title(fragility.measure),
        "ticks": [[across(tick), figure(tick)] for tick in ticks],
        "curves": [
            {
                "name": words.title_of(s),
                "points": np.column_stack([across(grid), chances[s]]).round(4).tolist(),
            }
            for s in ROCKING_STATES
        ],
        "shares": [[share, figure(share, ".0%")] for share in (0, 0.25, 0.5, 0.75, 1)],
        "marked": across(marked) if marked and grid[0] <= marked <= grid[-1] else None,
    }


def asset_page(
    row: rows.Row,
    asset: Asset,
    fragility: Fragility,
    table: list[list[str]],
    notes: Sequence[Note],
    marked: float | None = None,
) -> dict[str, Any]:
    stones = np.array(outlines(asset))
    stones[..., 0] -= (stones[..., 0].min() + stones[..., 0].max()) / 2
    curves = joined(
        (
            arranged(
                "{state} {median:.3g} {unit} ({beta:.2f})",
                state=continued(words.title_of(s)),
                median=fragility.shown_curves[s].median,
                unit=UNITS[fragility.measure],
                beta=fragility.shown_curves[s].beta,
            )
            for s in ROCKING_STATES
        ),
        SEMICOLON,
    )
    facts = [
        [
            phrase("Id and place"),
            phrase(
                "{id}, at latitude {lat:.4f}° and longitude {lon:.4f}°",
                id=asset.id,
                lat=asset.lat,
                lon=asset.lon,
            ),
        ],
        [phrase("Structure"), describing.as_it_stands(asset)],
        *([[phrase("Source"), asset.source]] if asset.source else []),
        [
            phrase("Fragility"),
            phrase(
                "{fragility}. Medians (dispersions): {curves}.",
                fragility=fragility.description,
                curves=curves,
            ),
        ],
    ]
    drawing = {
        "stones": (stones / max(stones[..., 1].max(), 1.4 * np.ptp(stones[..., 0]))).round(4).tolist(),
        "height": phrase("To scale: {height_m:g} m tall", height_m=asset.height_m),
    }
    return {
        **vars(row),
        "facts": facts,
        "table": table,
        "drawing": drawing,
        "sum": None,
        "plot": _plot(fragility, marked),
        "notes": [*notes, *fragility.notes],
    }


def typeset_report(
    portfolio: Portfolio,
    drawn: tuple[dict[str, Any], bytes | None],
    content: dict[str, Any],
    language: Language,
) -> bytes:
    shapes, picture = drawn
    listed, paged, total = len(content["rows"]), len(content["pages"]), len(portfolio)
    parts = [
        phrase("The table lists the first {shown:,} of {total:,} monuments.", shown=listed, total=total)
        if 0 < listed < total
        else "",
        phrase(
            "The pages that follow are for the first {shown:,} of {total:,} monuments.",
            shown=paged,
            total=total,
        )
        if 0 < paged < total
        else "",
    ]
    document = {
        "findings": None,
        "danger": "",
        "changes": None,
        "plan": None,
        "annex": True,
        "monuments": len(portfolio),
        **content,
        "map": shapes,
        "shaking": list(zip(theme.SHAKING, SHAKING_LEGEND, strict=True)) if picture else None,
        "lines": theme.LINES,
        "partial": joined(parts),
        "states": [[LIMIT_STATES[state].title, LIMIT_STATES[state].meaning] for state in ROCKING_STATES],
        "assumptions": [*content["assumptions"], *ASSUMPTIONS],
        "provenance": [
            phrase(
                "Portfolio: {portfolio}, {monuments}.",
                portfolio=portfolio.name,
                monuments=words.monuments_counted(total),
            ),
            content["basis"],
            phrase(
                "Limit states: Psycharis, Fragiadakis and Stefanou (2013). Closed form and rates: Lachanas "
                "and Vamvatsikos (2022). Coastline: GSHHG."
            ),
            phrase("Made with {made}.", made=made()),
        ],
    }
    return typeset("report.typ", portfolio.name, document, language, {"shaking.png": picture or b""})


def own_notes(risk: LongTermRisk | ScenarioRisk) -> list[str]:
    """That on demonstration hazard has a place of its own."""
    return words.named((note for note in risk.notes if note != DEMONSTRATION), risk.portfolio)
