import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import sine, small_suite
from scipy_rocking import peak_tilt

from stylobate.core.motions.record import Record
from stylobate.core.solvers.interface import Excitation
from stylobate.core.solvers.rocking import RockingSolver
from stylobate.core.structures.rocking_block import RockingBlock

BLOCK = RockingBlock(5, 0.75)


@pytest.mark.parametrize("index", range(3))
def test_the_peak_matches_scipys(index):
    ground = 0.4 * small_suite().records[index].components[0].acceleration
    assert RockingSolver(BLOCK).integrate(ground, 0.01)[0] / BLOCK.alpha == pytest.approx(
        peak_tilt(BLOCK, ground, 0.01), rel=1e-3
    )


@given(st.floats(0.01, 3), st.floats(0.2, 3))
def test_rocking_starts_at_tan_alpha_and_is_the_same_either_way(amplitude, period):
    ground = sine(amplitude, period, dt=period / 200)
    peaks = [RockingSolver(BLOCK).integrate(sign * ground, period / 200)[0] for sign in (1, -1)]
    assert peaks[0] == peaks[1]
    assert (peaks[0] > 0) == (amplitude > BLOCK.tan_alpha) or abs(amplitude / BLOCK.tan_alpha - 1) < 1e-3


def test_each_impact_takes_the_energy_that_restitution_says():
    _, history, impacts = RockingSolver(BLOCK, 0.9).integrate(np.zeros(2), 0.001, start=0.1, seconds_kept=4)
    rebound = np.abs(history[int(impacts[0] * 1000) : int(impacts[1] * 1000)]).max()
    lift = np.cos(BLOCK.alpha - np.array([0.1, rebound])) - np.cos(BLOCK.alpha)
    assert lift[1] / lift[0] == pytest.approx(0.81, rel=1e-5)


def test_a_block_may_pass_its_balance_and_come_back():
    pulse = Record.of("sine", 0.002, sine(1, 1.0, cycles=1.0))
    runs = RockingSolver(BLOCK).run([Excitation(pulse, scale) for scale in np.arange(0.2, 1.5, 0.005)])
    assert ((runs["theta_over_alpha"] > 1) & ~runs["collapsed"]).any()


def test_a_block_that_is_falling_when_the_record_ends_has_collapsed():
    assert RockingSolver(BLOCK).run([Excitation(Record.of("push", 0.01, np.full(60, 0.5)))])["collapsed"][0]


def test_a_replay_turns_the_block_about_its_edge():
    replay = RockingSolver(BLOCK).replay(Excitation(Record.of("sine", 0.002, sine(0.2, 1))))
    feet = [replay.centres[:, 0] + replay.rotations[:, 0] @ [side * 0.375, 0, -2.5] for side in (1, -1)]
    assert np.minimum(feet[0][:, 2], feet[1][:, 2]) == pytest.approx(0, abs=1e-12)
    assert replay.top.max() == pytest.approx(replay.outcome["u_top"], rel=0.01)
