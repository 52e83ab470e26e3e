import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stylobate.core.planning import budget

PRICES = st.one_of(st.sampled_from([0, 0.1, 0.2, 10, 10, 25]), st.floats(0.01, 50).map(lambda x: round(x, 2)))
GROUPS = st.lists(
    st.lists(st.tuples(PRICES, st.floats(1e-6, 1)), min_size=1, max_size=3), min_size=1, max_size=6
)


def flat(groups):
    rows = np.array([(number, *option) for number, own in enumerate(groups) for option in own])
    return rows[:, 0].astype(int), rows[:, 1], rows[:, 2]


def best_by_trying(groups, money):
    every = np.array(list(itertools.product(*([(0, 0), *own] for own in groups)))).sum(axis=1)
    return every[every[:, 0] <= money + 1e-9, 1].max()


@given(GROUPS, st.sampled_from([0, 0.3, 10, 35, 61.17, 500]))
def test_the_choice_is_the_best_of_every_set(groups, money):
    group, cost, gain = flat(groups)
    taken = budget.best_choice(group, cost, gain, money).taken
    assert cost[taken].sum() <= money + 1e-9 and len(set(group[taken])) == taken.sum()
    assert gain[taken].sum() == pytest.approx(best_by_trying(groups, money), rel=1e-9)


@pytest.mark.parametrize("prices", [range(1, 60), (17, 40, 57)], ids=["many prices", "three prices"])
@pytest.mark.parametrize("seed", range(3))
def test_a_large_choice_equals_the_textbooks_table(prices, seed):
    random, money = np.random.default_rng(seed), 3001
    costs = random.choice(prices, (300, 2))
    gains = costs * random.uniform(0.97, 1.03, costs.shape)
    best = np.zeros(money + 1)
    for own in zip(costs, gains, strict=True):
        before = best.copy()
        for cost, gain in zip(*own, strict=True):
            best[cost:] = np.maximum(best[cost:], before[:-cost] + gain)
    choice = budget.best_choice(np.arange(600) // 2, costs.ravel() * 1.0, gains.ravel(), money)
    assert gains.ravel()[choice.taken].sum() == pytest.approx(best[-1], rel=1e-12) and not choice.shortfall


def test_a_choice_holds_as_often_as_each_draws_own_best_takes_it():
    random, group, cost = np.random.default_rng(0), np.arange(10) // 2, np.arange(10.0, 110, 10)
    draws = random.uniform(0.1, 1, (10, 25))
    each = [budget.best_choice(group, cost, gains, 150).taken for gains in draws.T]
    assert budget.shares_taken(group, cost, draws, 150, each[0]) == pytest.approx(np.mean(each, axis=0))


def test_equal_options_are_chosen_in_their_order_and_hold_in_every_draw():
    group, cost = np.arange(6), np.full(6, 10.0)
    taken = budget.best_choice(group, cost, np.ones(6), 35).taken
    assert taken.tolist() == [True] * 3 + [False] * 3
    draws = np.tile(np.random.default_rng(0).uniform(0.5, 1, 20), (6, 1))
    assert budget.shares_taken(group, cost, draws, 35, taken).tolist() == taken.tolist()


def test_a_search_that_is_cut_short_says_how_much_it_may_have_missed(monkeypatch):
    cost = np.random.default_rng(1).uniform(1, 2, 16)
    monkeypatch.setattr(budget, "_MOST_CHOICES", 200)
    choice = budget.best_choice(np.arange(16), cost, cost + 0.1, 11.0)
    best = best_by_trying([[(each, each + 0.1)] for each in cost], 11.0)
    found = (cost + 0.1)[choice.taken].sum()
    assert cost[choice.taken].sum() <= 11 and found < best <= found + choice.shortfall
