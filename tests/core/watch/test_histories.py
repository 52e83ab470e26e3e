"""`benchmarks/run validate_watch` plays many more, and puts known faults back to see them found."""

from watch_histories import play


def test_the_four_promises_hold_in_random_histories():
    counts = play(5)
    assert counts["notices"] > counts["histories"] >= 5
