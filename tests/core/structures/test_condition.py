"""The columns of a table shape the DEM's model."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monuments import TRILITHON, monument
from samples import asset, sine

from stylobate.core import api
from stylobate.core.campaigns.batches import simulate
from stylobate.core.motions.record import Record
from stylobate.core.structures.blocks import blocks_of, tipping_accelerations
from stylobate.core.structures.updating import agreeing


def test_a_lean_slopes_the_base_and_a_loss_cuts_the_foot_on_the_same_side():
    column = asset(drums=3, lean_deg=2, base_loss=0.2).column
    assert (column.tilt, column.drums[0].chip_depth, column.drums[1].chip_depth) == (2, 0.2, 0)
    # A prism of 6 by 1 m: the chord lies 0.2 m inside the side of a decagon, and its centre 3 m up.
    tipping = (math.cos(math.pi / 10) / 2 - 0.2) / 3 - math.tan(math.radians(2))
    assert tipping_accelerations(column).min() == pytest.approx(tipping)


@given(st.floats(0.7, 1), st.sampled_from([None, 0.4, 0.9]), st.floats(0, 3), st.floats(0, 0.25))
def test_the_stance_from_sizes_is_that_of_the_blocks(top, capital, lean, loss):
    sound = asset(drums=4, top_diameter_m=top, capital_height_m=capital)
    damaged, blocks = sound.replace(lean_deg=lean, base_loss=loss), blocks_of(sound.column)
    centre = np.average([block.centre[2] for block in blocks], weights=[block.mass for block in blocks])
    assert sound.volume_and_centre == pytest.approx((sum(block.mass for block in blocks) / 2750, centre))
    left = tipping_accelerations(damaged.column).min() / tipping_accelerations(sound.column).min()
    assert 1 - sum(damaged.stance) == pytest.approx(left, abs=1e-5)


def test_a_lean_that_cannot_stand_is_said_to_be_so():
    limit = math.degrees(math.atan(math.cos(math.pi / 10) / 6))
    assert asset(lean_deg=limit - 0.01).stance.lean < 1
    with pytest.raises(api.InputError, match=f"cannot stand.*falls at {limit:.1f}°"):
        asset(lean_deg=limit + 0.01)
    with pytest.raises(api.InputError, match=r"cannot stand with a lean of 6° and 30% of its base lost"):
        asset(lean_deg=6, base_loss=0.3)
    with pytest.raises(api.InputError, match="cannot stand"):  # Its beams tip with it.
        asset(lean_deg=limit - 1, columns=3, beam_mass_ratio=1)


def test_a_lean_that_a_surveys_shifts_explain_is_not_counted_twice():
    first, *others = asset(drums=4).column.drums
    leaning = api.Column(drums=(first, *(drum.replace(offset_x=0.07) for drum in others)))
    by_plumb_line = math.degrees(math.atan(3 * 0.07 / 6))
    assert asset(lean_deg=by_plumb_line).with_stones(leaning).column == leaning
    assert asset(lean_deg=by_plumb_line + 1).with_stones(leaning).column.tilt == pytest.approx(1)


def test_a_mesh_keeps_what_is_recorded_of_the_monument():
    drawn = asset(lean_deg=1, base_loss=0.1, lone_columns=3, ground="soft").with_blocks(monument(TRILITHON))
    assert (drawn.lean_deg, drawn.base_loss, drawn.lone_columns, drawn.ground) == (1, 0.1, 3, "soft")
    assert drawn.structure_for("dem").assembly is drawn.blocks.assembly


def test_a_stated_lean_never_lessens_a_surveys_and_a_new_survey_keeps_a_stated_loss():
    surveyed = asset().surveyed(asset().column.replace(tilt=2, tilt_direction=30))
    assert surveyed.replace(lean_deg=1).column == surveyed.column
    assert surveyed.replace(lean_deg=3).column.tilt == pytest.approx(3, abs=0.05)
    broken = asset(lean_deg=1, base_loss=0.2)
    assert broken.with_stones(asset(drums=4).column).column == broken.replace(drums=4).column
    assert not broken.surveyed(broken.column.restored()).column.is_damaged


@pytest.mark.parametrize(
    ("fields", "columns", "beams"),
    [
        ({}, 1, 0),
        ({"lone_columns": 5}, 5, 0),
        ({"columns": 4, "beam_mass_ratio": 0}, 4, 0),
        ({"columns": 4, "beam_mass_ratio": 0, "lone_columns": 1}, 5, 0),
        ({"columns": 4, "beam_mass_ratio": 0.5, "lone_columns": 2}, 6, 3),
        ({"columns": 4, "beam_mass_ratio": 0.5, "layout": "peristyle", "lone_columns": 0}, 4, 4),
    ],
)
def test_the_dem_has_every_column(fields, columns, beams):
    assembly = asset(drums=2, **fields).structure_for("dem").assembly
    assert (len(assembly.watched), len(assembly.blocks)) == (columns, 2 * columns + beams)


def test_lone_columns_are_alike_but_not_the_same_and_too_many_are_said_to_be_left_out():
    assembly = asset(lone_columns=100).structure_for("dem").assembly
    heights = np.array([block.top[2] for block in assembly.blocks])
    assert heights[0] == 6 and np.log(heights).std() == pytest.approx(0.005, rel=0.2)
    assert "Of its 100 lone columns 32 are shaken" in str(assembly.notes[0])


def test_the_first_of_several_lone_columns_moves_as_it_does_alone():
    record = Record.of("pulse", 0.002, sine(0.2, 0.8))
    one, three = (simulate(asset(lone_columns=count), "dem", record).iloc[0] for count in (1, 3))
    assert one.u_top > 0.02 and one.u_top * 0.999 <= three.u_top < one.u_top * 1.2


def test_a_surveys_chip_and_the_stated_loss_are_one_fact():
    scanned = asset(drums=3, lean_deg=0, base_loss=0.2)
    scanned = scanned.surveyed(scanned.column)
    filled = scanned.replace(survey=scanned.survey.restored())
    assert agreeing(scanned, filled).base_loss == 0 and not agreeing(scanned, filled).column.is_damaged
    assert agreeing(scanned, scanned.replace(base_loss=0.1)).survey.drums[0].chip_depth == pytest.approx(0.1)
