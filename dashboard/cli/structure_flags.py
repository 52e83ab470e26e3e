"""The flags that change what is shaken."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.options import given

if TYPE_CHECKING:
    from stylobate.core.structures.asset import Asset
    from stylobate.core.structures.structure import Structure


@dataclass(frozen=True)
class StructureFlags:
    drums: Annotated[
        Path | None,
        Option(help="A drum table, in place of the asset's own geometry.", rich_help_panel=o.COLUMN),
    ] = None
    stiffness: Annotated[
        float | None,
        Option(help="Of the joints, normal and shear, Pa/m; default 1e9.", rich_help_panel=o.COLUMN),
    ] = None
    friction: Annotated[
        float | None, Option(help="Friction angle, degrees; default 37.", rich_help_panel=o.COLUMN)
    ] = None
    damping: Annotated[
        float | None, Option(help="Fraction of critical at the joints; default 0.", rich_help_panel=o.COLUMN)
    ] = None
    density: Annotated[float | None, Option(help="kg/m3; default 2750.", rich_help_panel=o.COLUMN)] = None
    tilt: Annotated[float | None, Option(help="Of the base, degrees.", rich_help_panel=o.COLUMN)] = None
    blocks: Annotated[
        Path | None, Option(help="A whole monument for the DEM: OBJ, STL or glTF, a solid per block.")
    ] = None
    block_units: Annotated[
        str | None, Option(help="Of --blocks: m, cm, mm, ft or in. Default: guessed, and said.")
    ] = None
    up: Annotated[str | None, Option(help="Of --blocks: z or y. Default: guessed, and said.")] = None
    beams: Annotated[
        bool | None,
        Option(
            "--beams/--no-beams", help="Put back the beams whose sizes the portfolio gives, or take them off."
        ),
    ] = None

    def applied_to(self, asset: "Asset") -> "Asset":
        return _altered(_rebuilt(asset, self), self)


def _altered(asset: "Asset", flags: StructureFlags) -> "Asset":
    """The asset with the geometry and materials that the flags give."""
    from stylobate.dashboard.cli.output import warn

    joints = given(
        normal_stiffness=flags.stiffness,
        shear_stiffness=flags.stiffness,
        friction_angle=flags.friction,
        damping=flags.damping,
    )
    if monument := asset.blocks:
        if flags.drums or flags.tilt is not None:
            raise InputError(
                "--drums and --tilt are for a column. A monument's blocks stand as they are drawn."
            )
        return asset.replace(
            blocks=monument.replace(joints=monument.joints.replace(**joints), **given(density=flags.density))
        )
    if flags.drums:
        from stylobate.core.formats.drum_table import inspect_drum_table

        survey = inspect_drum_table(flags.drums)
        warn(survey.notes)
        asset = asset.with_stones(survey.column)
    column = asset.column
    column = column.replace(
        joints=column.joints.replace(**joints), **given(density=flags.density, tilt=flags.tilt)
    )
    return asset if column == asset.column else asset.surveyed(column)


def _rebuilt(asset: "Asset", flags: StructureFlags) -> "Asset":
    """The asset as the monument in a mesh, or with its beams taken off or put back."""
    from stylobate.dashboard.cli.output import warn

    blocks, units, up, beams = flags.blocks, flags.block_units, flags.up, flags.beams
    if blocks:
        from stylobate.core.formats.meshes import inspect_mesh

        reading = inspect_mesh(blocks, units, up)
        warn(reading.notes)
        if asset.lean_deg or asset.base_loss or asset.lone_columns:
            warn(
                [f"The DEM takes the blocks as drawn, without the lean, loss or lone columns of {asset.id}."]
            )
        try:
            asset = asset.with_blocks(reading.checked())
        except InputError as error:
            raise InputError(f"{blocks.name}: {error}") from None
    elif units or up:
        raise InputError("--block-units and --up go with --blocks.")
    if beams is not None and asset.blocks:
        raise InputError("a mesh's beams are as they are drawn. For a variant, give another mesh.")
    if beams is None or beams == asset.is_colonnade:
        return asset
    if beams and not (asset.colonnade and asset.beam_height_m):
        raise InputError(
            f"to put beams back on {asset.id}, give it columns and beam_height_m in the portfolio."
        )
    return asset.replace(beam_mass_ratio=None if beams else 0.0)


def describe(structure: "Structure", model: str) -> None:
    """What the DEM understood of more than a column."""
    from stylobate.dashboard import words
    from stylobate.dashboard.cli.output import say, warn

    if model == "dem" and not structure.is_one_column:
        say([words.blocks_and_joints(structure.assembly)])
        warn(structure.assembly.notes)
    elif structure.monument:
        warn(["The rocking model takes the monument's most slender part as one block."])
        warn(structure.monument.cautions)
