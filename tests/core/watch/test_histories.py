"""`benchmarks/run watch_histories` plays many more, and puts known faults back to see them found."""

from hypothesis import HealthCheck, seed, settings
from hypothesis.stateful import run_state_machine_as_test
from watch_histories import Histories
from watch_world import without_a_network


def test_the_four_promises_hold_in_random_histories():
    quick = settings(
        max_examples=60,
        stateful_step_count=15,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    with without_a_network():
        run_state_machine_as_test(seed(0)(Histories), settings=quick)
    assert Histories.counts["notices"] > Histories.counts["histories"] >= 60
