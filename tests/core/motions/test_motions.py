import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import sine
from scipy.stats import norm

from stylobate.core.motions.pulse import Pulse, median_period, sample_pulses
from stylobate.core.motions.record import Record, response_spectrum, significant_duration, velocity
from stylobate.core.motions.stochastic import DT, fourier_amplitude, stochastic_motion
from stylobate.core.motions.synthetic import built_in_record, near_fault_record, with_pulse


def test_a_sine_has_its_closed_form_peak_velocity_and_duration():
    record = Record.of("sine", 0.002, sine(0.2, 1, cycles=20), sine(0.8, 1, cycles=20))
    assert record.intensity == pytest.approx({"PGA": 0.4, "PGV": 0.4 * 980.665 / np.pi}, rel=1e-4)
    assert significant_duration(record.components[0].acceleration, 0.002) == pytest.approx(18, abs=0.1)


def test_the_response_spectrum_shows_resonance_and_the_rigid_limit():
    found = response_spectrum(sine(0.1, 0.5, cycles=60), 0.002, [0.5, 0.02])
    assert found == pytest.approx([0.1 / (2 * 0.05), 0.1], rel=0.04)
    assert found[0] == pytest.approx(1.0, rel=1e-3)


def test_the_ensembles_spectrum_is_the_models_within_its_standard_error():
    random = np.random.default_rng(0)
    motions = np.array([stochastic_motion(6.5, 15, random) for _ in range(300)]) * 980.665
    hertz, power = np.fft.rfftfreq(motions.shape[1], DT), np.abs(np.fft.rfft(motions) * DT) ** 2
    for low, high in ((0.1, 0.3), (0.8, 1.2), (4, 6), (15, 25)):
        band = (hertz > low) & (hertz < high)
        ratio = (power[:, band] / fourier_amplitude(hertz[band], 6.5, 15) ** 2).mean(axis=1)
        assert abs(ratio.mean() - 1) < 3 * ratio.std() / len(ratio) ** 0.5


@given(st.floats(0.3, 10), st.floats(-np.pi / 2, np.pi / 2), st.floats(1, 3))
def test_a_pulse_peaks_at_its_stated_velocity_at_time_zero(period, phase, gamma):
    time = np.linspace(-3, 3, 24_001) * period
    speed = np.abs(velocity(Pulse(50, period, phase, gamma).acceleration(time), time[1] - time[0]))
    assert (speed.max(), speed[12_000]) == pytest.approx((50, 50), rel=0.005)


def test_pulses_fill_every_stratum_of_the_hypercube():
    pulses = sample_pulses(7, 5, 100, np.random.default_rng(0))
    periods = norm.cdf(np.log10([pulse.period / median_period(7) for pulse in pulses]) / 0.18)
    phases = np.array([pulse.phase for pulse in pulses]) / np.pi + 0.5
    assert sorted((100 * periods).astype(int)) == sorted((100 * phases).astype(int)) == list(range(100))
    assert min(pulse.gamma for pulse in pulses) >= 1


def test_the_combined_motion_keeps_the_high_frequencies_and_gains_the_pulse():
    background = stochastic_motion(6, 20, np.random.default_rng(1), padding=8)
    combined = with_pulse(background, Pulse(80, 3, 0, 2))
    above = np.fft.rfftfreq(len(combined), DT) > 10
    assert (
        np.abs(np.fft.rfft(combined - background)[above]).mean()
        < 0.02 * np.abs(np.fft.rfft(background)[above]).mean()
    )
    assert np.abs(velocity(combined, DT)).max() > 5 * np.abs(velocity(background, DT)).max()


def test_a_motion_depends_on_the_seed_and_its_place_alone():
    first = near_fault_record(6, 10, 3, 20, seed=5).axes()
    near_fault_record(7, 5, 1, 20, seed=5)
    assert np.array_equal(near_fault_record(6, 10, 3, 20, seed=5).axes(), first)
    assert (
        near_fault_record(6, 10, 3, 20, seed=6).intensity != near_fault_record(6, 10, 3, 20, seed=5).intensity
    )
    third = built_in_record(2, seed=0).intensity
    assert [built_in_record(index, seed=0).intensity for index in range(3)][2] == third
