"""A monument at its place."""

import math
from functools import lru_cache

from pydantic import Field, field_validator, model_validator

from stylobate.core import limits
from stylobate.core.errors import one_line, some_of
from stylobate.core.language.countries import language_at
from stylobate.core.language.names import translated_names
from stylobate.core.language.phrases import Name, Words, phrase
from stylobate.core.model import Model
from stylobate.core.structures.blocks import tipping_accelerations
from stylobate.core.structures.colonnade import USUAL_SPACING, Colonnade, Layout
from stylobate.core.structures.column import Capital, Column, Joints, equal_drums
from stylobate.core.structures.condition import (
    MOST_BASE_LOSS,
    Stance,
    damaged,
    lean_of,
    stance_of,
    surveyed_stance,
    unexplained_lean,
    volume_and_centre,
)
from stylobate.core.structures.ground import ROCK_VS30 as ROCK_VS30
from stylobate.core.structures.ground import GroundBelief, GroundName, believed
from stylobate.core.structures.monument import Monument
from stylobate.core.structures.rocking_block import RockingBlock
from stylobate.core.structures.structure import Structure as Structure

CAPITAL_OVER_TOP_DIAMETER = 1.68 / 1.28
"""The width of a capital that was not measured: the proportion assumed for the Parthenon."""


SIZES = ("height_m", "base_diameter_m", "top_diameter_m", "drums", "capital_height_m", "capital_width_m")
STONES = ("survey", "blocks", *SIZES)
"""The fields that a survey or a drawing sets."""

SCANNED = (*STONES, "lean_deg", "base_loss")

MEASURABLE = (
    "lon", "lat", *SIZES, "columns", "lone_columns", "layout", "spacing_m", "beam_height_m", "beam_depth_m",
    "beam_mass_ratio", "ground", "vs30", "lean_deg", "base_loss",
)  # fmt: skip

_KEPT_WITH_A_MESH = (
    "id", "name", "local_name", "lon", "lat", "vs30", "ground", "map_vs30", "importance", "source",
    "standing_since", "lean_deg", "base_loss", "lone_columns", "site",
)  # fmt: skip


class Asset(Model):
    """One column or colonnade. The fields are the columns of a portfolio table.

    ``height_m`` includes the capital. A ``survey`` gives the column drum by drum, and then takes the
    place of the other dimensions. ``blocks`` give the whole monument, which the DEM then takes. Beam sizes
    with a ``beam_mass_ratio`` of 0 are those of beams that are down. ``standing_since`` is the year since
    which it has not fallen or been set up again; negative for BC.

    ``lean_deg`` and ``base_loss`` are those of its worst column, and all its columns are taken to be as bad.
    ``map_vs30`` is what a site model gives its place. None is unknown, which is not 0.
    ``site`` is the archaeological site, by which visits are grouped. ``measured`` names the fields whose
    values were measured, with commas between.
    """

    id: str = Field(min_length=1, max_length=200)
    name: str = Field(min_length=1, max_length=500)
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)
    height_m: float = Field(gt=0, le=60)
    base_diameter_m: float = Field(gt=0, le=20)
    top_diameter_m: float | None = Field(default=None, gt=0, le=20)
    drums: int | None = Field(default=None, ge=1, le=limits.DRUMS)
    capital_height_m: float | None = Field(default=None, ge=0)
    capital_width_m: float | None = Field(default=None, ge=0, le=20)
    columns: int | None = Field(default=None, ge=1)
    beam_mass_ratio: float | None = Field(default=None, ge=0, le=50)
    vs30: float | None = Field(default=None, ge=50, le=4000)
    importance: float | None = Field(default=None, gt=0)
    source: str = Field(default="", max_length=5000)
    approximate: bool = False
    survey: Column | None = None
    spacing_m: float | None = Field(default=None, gt=0, le=30)
    beam_height_m: float | None = Field(default=None, gt=0, le=10)
    beam_depth_m: float | None = Field(default=None, gt=0, le=10)
    layout: Layout | None = None
    blocks: Monument | None = None
    standing_since: int | None = Field(default=None, ge=-5000, le=2200)
    ground: GroundName | None = None
    lean_deg: float | None = Field(default=None, ge=0, lt=45)
    base_loss: float | None = Field(default=None, ge=0, le=MOST_BASE_LOSS)
    lone_columns: int | None = Field(default=None, ge=0, le=10_000)
    local_name: str = Field(default="", max_length=500)
    map_vs30: float | None = Field(default=None, ge=50, le=4000)
    site: str = Field(default="", max_length=500)
    measured: str | None = None

    @field_validator("measured")
    @classmethod
    def _measurable(cls, text: str | None) -> str | None:
        names = set((text or "").replace(",", " ").split())
        if others := names - set(MEASURABLE):
            raise ValueError(f"{some_of(sorted(others))} is not one of {', '.join(MEASURABLE)}")
        return text and ", ".join(name for name in MEASURABLE if name in names)

    @field_validator("id", "name", "local_name", "source", "site")
    @classmethod
    def _one_line(cls, text: str) -> str:
        return one_line(text)

    @model_validator(mode="after")
    def _consistent(self) -> "Asset":
        if (self.capital_height_m or 0) >= self.height_m:
            raise ValueError(
                phrase("capital_height_m must be less than height_m, which includes the capital")
            )
        if (self.columns or 1) > 1 and self.beam_mass_ratio is None and not self.beam_height_m:
            raise ValueError(
                phrase(
                    "{columns} columns need a beam_mass_ratio (beam mass over the mass of all the columns; "
                    "0 if they carry nothing), or a beam_height_m",
                    columns=self.columns,
                )
            )
        self.colonnade  # noqa: B018 - it refuses a layout that so many columns cannot make.
        if self.beam_mass_ratio and (self.columns or 1) == 1:
            raise ValueError(phrase("a beam_mass_ratio needs 2 or more columns under the beam"))
        if self.survey and not (
            math.isclose(self.survey.height, self.height_m, rel_tol=1e-6)
            and math.isclose(self.survey.base_diameter, self.base_diameter_m, rel_tol=1e-6)
        ):
            raise ValueError(
                phrase(
                    "its survey is {height:g} × {base_diameter:g} m, unlike height_m and base_diameter_m: "
                    "correct them, or empty the survey",
                    height=self.survey.height,
                    base_diameter=self.survey.base_diameter,
                )
            )
        if self.lean_deg or self.base_loss:
            self._check_that_it_stands()
        return self

    def _check_that_it_stands(self) -> None:
        if self.survey:
            tipping_accelerations(self.column)
            return
        lean, loss = self.stance
        share, stated = lean * self.row_leverage / (1 - loss), self.lean_deg or 0
        if share < 1 and stated < Joints().friction_angle:
            return
        most = min(math.degrees(math.atan(math.tan(math.radians(stated)) / share)), Joints().friction_angle)
        if not self.base_loss:
            raise ValueError(
                phrase(
                    "it cannot stand with a lean of {lean:g}°: such a column falls at {most:.1f}°. Is "
                    "the lean in degrees?",
                    lean=stated,
                    most=most,
                )
            )
        raise ValueError(
            phrase(
                "it cannot stand with a lean of {lean:g}° and {loss:.0%} of its base lost: such a column "
                "falls at {most:.1f}°. Is the lean in degrees?",
                lean=stated,
                loss=self.base_loss,
                most=most,
            )
        )

    @property
    def title(self) -> str:
        """Its name, which the language of its own country says as its ``local_name``."""
        code = self.local_name and language_at(self.lon, self.lat, self.local_name)
        return (
            Words(Name(self.name, self.local_name, code))
            if code or self.name in translated_names()
            else self.name
        )

    @property
    def site_title(self) -> str:
        """A bundled monument's site is said in each language."""
        return Words(Name(self.site, "", "")) if self.name in translated_names() else self.site

    @property
    def measured_fields(self) -> list[str]:
        return self.measured.split(", ") if self.measured else []

    @property
    def known_ground(self) -> GroundBelief | None:
        return believed(self.vs30, self.ground, self.map_vs30)

    @property
    def ground_basis(self) -> str:
        """What its ground is known from: "vs30", its class, "site model" or "unknown"."""
        if self.vs30:
            return "vs30"
        return self.ground or ("site model" if self.map_vs30 else "unknown")

    @property
    def lean_is_known(self) -> bool:
        """A survey or a drawing that shows no tilt may only have left it out."""
        return self.lean_deg is not None or bool(self.survey and self.survey.tilt)

    @property
    def loss_is_known(self) -> bool:
        return self.base_loss is not None or bool(self.survey and self.survey.drums[0].chip_depth)

    @property
    def survey_is_worse(self) -> bool:
        """Than its stated lean or loss."""
        if not self.survey:
            return False
        foot = self.survey.drums[0]
        leans = self.lean_deg is not None and lean_of(self.survey) > self.lean_deg + 0.1
        lost = min(foot.chip_depth / foot.bottom_diameter, MOST_BASE_LOSS)
        return leans or (self.base_loss is not None and lost > self.base_loss + 0.01)

    @property
    def volume_and_centre(self) -> tuple[float, float]:
        """Of one column: m³, and the height of its centre of mass in m."""
        top = self.top_diameter_m or self.base_diameter_m
        capital = self.capital_height_m or 0.0, self.capital_width_m or top * CAPITAL_OVER_TOP_DIAMETER
        if survey := self.survey:
            top, head = survey.drums[-1].top_diameter, survey.capital
            capital = (
                (head.height, math.sqrt(head.width * (head.depth or head.width))) if head else (0.0, 0.0)
            )
        return volume_and_centre(self.height_m, self.base_diameter_m, top, *capital)

    @property
    def stance(self) -> Stance:
        """Of one column, standing free. Raises :class:`InputError` for a survey that cannot stand."""
        centre = self.volume_and_centre[1] / self.base_diameter_m
        stated = stance_of(centre, self._added_lean, self.base_loss or 0.0)
        if not self.survey:
            return stated
        surveyed = surveyed_stance(self.survey)
        return Stance(surveyed.lean + stated.lean, max(surveyed.loss, stated.loss))

    @property
    def _added_lean(self) -> float:
        if self.survey and self.lean_deg:
            return unexplained_lean(self.survey, self.lean_deg)
        return self.lean_deg or 0.0

    @property
    def base_slope(self) -> float:
        """Degrees. A lean that no shifted drums explain is taken to come from the base."""
        return self._added_lean + (self.survey.tilt if self.survey else 0.0)

    @property
    def beam_rise(self) -> float:
        """The height of the beams that it carries, m: as stated, or else nearly as the DEM derives it."""
        if not self.is_colonnade or self.beam_height_m:
            return self.is_colonnade * (self.beam_height_m or 0.0)
        depth = self.beam_depth_m or self.top_diameter_m or self.base_diameter_m
        spacing = self.spacing_m or USUAL_SPACING * self.base_diameter_m
        return self.mass_ratio * self.volume_and_centre[0] / spacing / depth

    @property
    def overall_height(self) -> float:
        """With its beams, or all its blocks: m."""
        return self.blocks.assembly.height if self.blocks else self.height_m + self.beam_rise

    @property
    def has_several_parts(self) -> bool:
        """Whether some of it may still stand when a column has fallen."""
        return self.is_colonnade or self.standing_free > 1 or bool(self.blocks)

    @property
    def row_leverage(self) -> float:
        """How many times more a lean tells on a straight row, whose beams tip with it, than on one column."""
        if not self.is_colonnade or (self.layout or "row") != "row":
            return 1.0
        beams = (self.height_m + self.beam_rise / 2) / self.volume_and_centre[1]
        return (1 + self.mass_ratio * beams) / (1 + self.mass_ratio)

    @property
    def is_colonnade(self) -> bool:
        return bool(self.mass_ratio)

    @property
    def standing_free(self) -> int:
        """How many of its columns carry no beam: ``lone_columns``, and ``columns`` whose beams are down."""
        if self.is_colonnade:
            return self.lone_columns or 0
        unloaded = (self.columns or 0) if self.beam_mass_ratio == 0 else 0
        return max((self.lone_columns or 0) + unloaded, 1)

    @property
    def colonnade(self) -> Colonnade | None:
        """Its columns and beams as far as they are known, whether the beams are up or down."""
        if not self.columns or self.columns < 2:
            return None
        sizes = {
            "spacing": self.spacing_m,
            "beam_height": self.beam_height_m,
            "beam_depth": self.beam_depth_m,
        }
        return Colonnade(columns=self.columns, layout=self.layout or "row", **sizes)

    @property
    def mass_ratio(self) -> float:
        """Of the beams to the columns: as stated, or else from the beams' sizes."""
        if self.beam_mass_ratio is None and self.beam_height_m:
            return _derived_mass_ratio(self)
        return self.beam_mass_ratio or 0.0

    @property
    def block(self) -> RockingBlock:
        """The equivalent block: total height by base diameter."""
        return RockingBlock(self.height_m, self.base_diameter_m, self.mass_ratio)

    @property
    def column(self) -> Column:
        """The survey, or else equal drums, with the stated lean and loss.

        Where nothing is stated it is one drum, with no taper and no capital.
        """
        return damaged(self.survey or self._from_sizes(), self.lean_deg, self.base_loss)

    def _from_sizes(self) -> Column:
        top = self.top_diameter_m or self.base_diameter_m
        capital = None
        if self.capital_height_m:
            width = self.capital_width_m or top * CAPITAL_OVER_TOP_DIAMETER
            capital = Capital(height=self.capital_height_m, width=width)
        shaft = self.height_m - (self.capital_height_m or 0)
        return Column(drums=equal_drums(shaft, self.base_diameter_m, top, self.drums or 1), capital=capital)

    @property
    def structure(self) -> Structure:
        """With its beams as a mass alone, which is all that the rocking model sees of them."""
        return Structure(column=self.column, beam_mass_ratio=self.mass_ratio, monument=self.blocks)

    def structure_for(self, model: str) -> Structure:
        if model != "dem" or self.blocks:
            return self.structure
        implied = 0 if self.is_colonnade else 1
        return self.structure.replace(
            colonnade=self.colonnade if self.is_colonnade else None,
            lone_columns=None if self.standing_free == implied else self.standing_free,
        )

    def has(self, structure: Structure, model: str | None = None) -> bool:
        """Whether runs on that structure, by that ``model``, were runs on this asset as it now is.

        One column stands for several that only ``columns`` counts, as it did before they were counted.
        """
        whole = structure.colonnade or structure.lone_columns or (model == "dem" and self.lone_columns)
        return structure == self.structure_for("dem" if whole else "rocking")

    def with_blocks(self, monument: Monument) -> "Asset":
        """This asset as that monument, with the sizes of its most slender part for the simpler models."""
        height, width = monument.assembly.slenderest
        kept = {name: value for name, value in self if name in _KEPT_WITH_A_MESH}
        return Asset(**kept, height_m=round(height, 4), base_diameter_m=round(width, 4), blocks=monument)

    def with_stones(self, stones: Column) -> "Asset":
        """This asset with those drums, that capital and any tilt of theirs.

        Its materials, and any stated lean and loss, stay.
        """
        bare = self.replace(blocks=None, lean_deg=None, base_loss=None)
        tilt = {"tilt": stones.tilt, "tilt_direction": stones.tilt_direction} if stones.tilt else {}
        surveyed = bare.surveyed(bare.column.replace(drums=stones.drums, capital=stones.capital, **tilt))
        return surveyed.replace(lean_deg=self.lean_deg, base_loss=self.base_loss)

    def surveyed(self, column: Column) -> "Asset":
        """This asset with ``column`` as its survey, and its dimensions to match."""
        foot = column.drums[0]
        lost = min(round(foot.chip_depth / foot.bottom_diameter, 9), MOST_BASE_LOSS)
        return self.replace(
            survey=column,
            lean_deg=None if self.lean_deg is None else round(lean_of(column), 7),
            base_loss=None if self.base_loss is None else lost,
            height_m=round(column.height, 9),
            base_diameter_m=column.base_diameter,
            top_diameter_m=column.drums[-1].top_diameter,
            drums=len(column.drums),
            capital_height_m=column.capital and column.capital.height,
            capital_width_m=column.capital and column.capital.width,
        )


@lru_cache(maxsize=limits.ASSETS)
def _derived_mass_ratio(asset: Asset) -> float:
    colonnade = asset.colonnade
    return colonnade.mass_ratio(asset.column) if colonnade else 0.0
