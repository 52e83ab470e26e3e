import math

import numpy as np
import pytest
from samples import asset

from stylobate.core import api
from stylobate.core.structures.blocks import blocks_of, tipping_accelerations
from stylobate.core.structures.column import equal_drums


def test_a_square_prism_has_the_textbook_mass_and_inertia():
    (block,) = blocks_of(api.Column(drums=equal_drums(3, 2**0.5, 2**0.5, 1), sides=4, density=2000))
    assert (block.mass, block.centre_height) == pytest.approx((6000, 1.5))
    assert block.inertia == pytest.approx(6000 / 12 * np.array([10, 10, 2]))


def test_a_frustum_has_the_textbook_volume_and_centre():
    (block,) = blocks_of(api.Column(drums=equal_drums(2, 2, 1, 1), sides=6, density=1000))
    low, high = 1.5 * math.sqrt(3), 1.5 * math.sqrt(3) / 4
    mean = math.sqrt(low * high)
    assert block.mass == pytest.approx(1000 * 2 / 3 * (low + mean + high))
    assert block.centre_height == pytest.approx(2 / 4 * (low + 2 * mean + 3 * high) / (low + mean + high))


def test_an_untapered_stack_is_weakest_at_its_base():
    tipping = tipping_accelerations(api.Column(drums=equal_drums(6, 1, 1, 3)))
    assert tipping == pytest.approx(math.cos(math.pi / 10) / np.array([6, 4, 2]))


def test_the_height_includes_the_capital(attica):
    column = attica.asset("parthenon").column
    assert (column.height, column.capital.width, len(column.drums)) == pytest.approx((10.08, 1.68, 12))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"height_m": -5}, "height_m is -5"),
        ({"columns": 3}, "beam_mass_ratio"),
        ({"beam_mass_ratio": 1}, "2 or more columns"),
        ({"capital_height_m": 7}, "includes the capital"),
        ({"lat": math.nan}, "lat"),
    ],
)
def test_an_impossible_asset_is_refused_by_its_cause(fields, cause):
    with pytest.raises(api.InputError, match=cause):
        asset(**fields)
