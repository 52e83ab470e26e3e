"""Seeded runs of a state machine."""

import hypothesis
from hypothesis.stateful import run_state_machine_as_test


def run_machine(machine, histories, steps, seed, shrink=True):
    chosen = hypothesis.settings(
        max_examples=histories,
        stateful_step_count=steps,
        deadline=None,
        database=None,
        suppress_health_check=list(hypothesis.HealthCheck),
        phases=[hypothesis.Phase.generate, *[hypothesis.Phase.shrink] * shrink],
        report_multiple_bugs=False,
    )
    run_state_machine_as_test(hypothesis.seed(seed)(lambda: machine()), settings=chosen)
