"""The assumptions behind a result, in words."""

from collections import Counter
from collections.abc import Sequence

from stylobate.core.campaigns.plan import MODEL_NAMES
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import joined, phrase, plural
from stylobate.core.risk.assets import rests_on
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import Assumptions

DEMONSTRATION = caution(
    "demonstration",
    "Demonstration hazard: it shows how the tool works, and must not be used to decide on real monuments.",
)


def models_used(fragilities: Sequence[Fragility]) -> str:
    models = Counter(MODEL_NAMES[fragility.model] for fragility in fragilities)
    each = (
        plural("{model} for {count:,}", "{model} for {count:,}", count, model=model)
        for model, count in models.items()
    )
    return joined(models if len(models) == 1 else each, ", ")


def with_dispersion(models: str, dispersion: float) -> str:
    if not dispersion:
        return models
    return phrase("{models}, with a dispersion of {dispersion:g} added", models=models, dispersion=dispersion)


def allowance(portfolio: Portfolio, fragilities: Sequence[Fragility]) -> str:
    """What is made of the things that nobody has recorded. Empty if there are none."""
    pairs = zip(portfolio.assets, fragilities, strict=True)
    as_sound = (each.described is each and not (a.lean_is_known and a.loss_is_known) for a, each in pairs)
    return joined(
        [
            phrase("Unrecorded lean, lost stone, drums and taper are averaged over.")
            if any(each.described is not each for each in fragilities)
            else "",
            phrase("The published models take a column as sound where no damage is recorded.")
            if any(as_sound)
            else "",
        ]
    )


def basis(
    assumptions: Assumptions, fragility: str, hazard: str, has_sites: bool = False, averages: bool = False
) -> str:
    """``has_sites``: the shaking is given at sites of its own. ``averages``: it is for any likely ground."""
    lines = [rests_on(with_dispersion(fragility, assumptions.dispersion), hazard)]
    if has_sites:
        km = assumptions.max_distance_km
        lines.append(phrase("A monument takes the nearest hazard site within {km:g} km.", km=km))
    if model := assumptions.site_model:
        lines.append(phrase("Unrecorded ground is from the site model {name}.", name=model.name))
    if assumptions.unknown_ground:
        lines.append(phrase("Unknown ground is taken as {name}.", name=assumptions.unknown_ground))
    elif averages:
        lines.append(phrase("Unknown ground is averaged over."))
    return joined(lines)
