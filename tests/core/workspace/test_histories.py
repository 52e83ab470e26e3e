from log_histories import play


def test_the_logs_three_promises_hold_in_random_histories():
    counts = play(12)
    assert counts["findings"] and counts["conflicts"] and counts["moves"]
