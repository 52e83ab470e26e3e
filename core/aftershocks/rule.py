"""The judgements that turn a chance of falling into advice."""

from pydantic import Field, field_validator

from stylobate.core.aftershocks.regimes import regime_names
from stylobate.core.defaults import CORDON_HEIGHTS, STRUCK, UNSEEN_LEAN, VISIT_LIMIT
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.language.rounding import one_in
from stylobate.core.model import Model


class CordonRule(Model):
    """A cordon is so many ``heights`` wide. One who is inside at a fall has the chance ``struck``.

    It may be lifted once that chance, for an hour there, is under ``limit``. A monument that nobody has seen
    may lean by ``unseen_lean`` degrees more. A ``regime`` goes before that of the map.
    """

    limit: float = Field(default=VISIT_LIMIT, ge=1e-9, le=0.01)
    heights: float = Field(default=CORDON_HEIGHTS, ge=1, le=10)
    struck: float = Field(default=STRUCK, gt=0, le=1)
    unseen_lean: float = Field(default=UNSEEN_LEAN, ge=0, le=10)
    regime: str | None = None

    @field_validator("regime")
    @classmethod
    def _known(cls, regime: str | None) -> str | None:
        if regime is not None and regime.upper() not in regime_names():
            raise ValueError(f"'{regime}' is not one of {', '.join(regime_names())}")
        return regime and regime.upper()

    @property
    def description(self) -> str:
        return joined(
            [
                phrase(
                    "Judgements: a cordon is {heights:g} times a monument's height; one who is inside when a "
                    "column falls has a {struck:g}% chance of being struck; it may be lifted once an hour "
                    "there has a chance under {limit}.",
                    heights=self.heights,
                    struck=100 * self.struck,
                    limit=one_in(self.limit, self.limit),
                ),
                phrase(
                    "Until a monument is inspected, it leans {lean:g}° more with its chance of significant "
                    "damage; found damaged, it does so until its lean is measured.",
                    lean=self.unseen_lean,
                ),
            ]
        )
