"""The best choice within a budget, where each option belongs to a group of which at most one is taken.

Options are arrays of one length, in the order of their groups: ``group``, ``cost`` and a positive ``gain``.
"""

from dataclasses import dataclass

import numpy as np

from stylobate.core.quantities import Array

_ROUNDING = 1e-12
"""A sum of costs may be over the budget by this share, as 0.1 + 0.2 is over 0.3."""
_FEW_GROUPS, _CURVE_POINTS = 80, 20_000
_MOST_CHOICES, _MOST_FOR_A_DRAW = 30_000_000, 100_000
"""Roughly how many choices one search may keep, over all its groups. That bounds its time and memory."""


@dataclass(frozen=True, eq=False)
class Choice:
    """Whether each option is ``taken``. None gains more by over ``shortfall``, which is 0 once proven."""

    taken: Array
    shortfall: float = 0.0


def _tabled(group: Array, *values: Array) -> list[Array]:
    """A row for each group, with doing nothing first; the first table has the options' numbers, or -1."""
    _, starts, row = np.unique(group, return_index=True, return_inverse=True)
    place = np.arange(len(group)) - starts[row] + 1
    numbers = np.full((len(starts), place.max(initial=0) + 1), -1)
    numbers[row, place] = np.arange(len(group))
    return [numbers, *(np.concatenate([each, np.zeros((1, *each.shape[1:]))])[numbers] for each in values)]


def _steps(costs: Array, gains: Array) -> tuple[Array, Array, Array, Array]:
    """Each group's steps along its concave hull, all by falling gain for cost: row, column, cost, gain."""
    rows, at, parts = np.arange(len(costs)), np.zeros(len(costs), int), []
    steepest = np.full(len(costs), np.inf)
    for _ in range(costs.shape[1] - 1):
        dearer, better = costs - costs[rows, at, None], gains - gains[rows, at, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            slopes = np.where(better > 0, better / np.maximum(dearer, 0), 0)
        best = slopes.argmax(axis=1)
        steepest = np.minimum(steepest, slopes[rows, best])
        moving = np.flatnonzero(steepest > 0)
        parts.append(
            [each[moving] for each in (steepest, rows, best, dearer[rows, best], better[rows, best])]
        )
        at[moving] = best[moving]
    slope, *columns = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(-slope, kind="stable")
    row, column, cost, gain = (each[order] for each in columns)
    return row, column, cost, gain


def _by_steps(costs: Array, gains: Array, budget: float) -> tuple[Array, float]:
    """Each group's column after the steepest steps that fit, and the slope of the first that does not."""
    row, column, cost, gain = _steps(costs, gains)
    fitting = int(np.searchsorted(np.cumsum(cost), budget, side="right"))
    at = np.zeros(len(costs), int)
    at[row[:fitting]] = column[:fitting]
    return at, float(gain[fitting] / cost[fitting]) if fitting < len(row) else 0.0


def _unit(cost: Array) -> float:
    """The largest amount of which every cost is a multiple; 0 if they are finer than a thousandth."""
    thousandths = np.round(cost * 1000)
    if not np.allclose(thousandths, cost * 1000, rtol=1e-14, atol=0) or thousandths.max(initial=0) > 2**53:
        return 0.0
    return float(np.gcd.reduce(thousandths.astype(np.int64))) / 1000


def _spendable(cost: Array, budget: float) -> float:
    budget *= 1 + _ROUNDING
    if unit := _unit(cost):
        return float(np.floor(budget / unit)) * unit * (1 + _ROUNDING)
    return budget


def _undominated(spent: Array, gained: Array) -> Array:
    """The positions of those that gain more than every cheaper one, by rising cost."""
    order = np.lexsort((-gained, spent))
    return order[gained[order] > np.maximum.accumulate(np.append(-np.inf, gained[order][:-1]))]


def _best(
    costs: Array, gains: Array, budget: float, most_choices: int, most_groups: int | None = None
) -> tuple[Array, float]:
    """The best column of each group, and how much more another choice might gain: 0 once proven.

    It starts from the steepest steps, whose last slope puts a price on money. An option's regret is how far
    it falls short of the start's at that price, and no choice gains more than the money left over is worth,
    less its regrets. So groups are opened from the closest call on, and a front is kept of the choices that
    no cheaper one beats, until none of them can still win (a growing core, as in Pisinger 1995).
    """
    at, price = _by_steps(costs, gains, budget)
    rows = np.arange(len(at))
    spent, gained = costs[rows, at], gains[rows, at]
    dearer, better = costs - spent[:, None], gains - gained[:, None]
    regret, left = price * dearer - better, budget - spent.sum()
    closest = np.where((dearer != 0) | (better != 0), regret, np.inf).min(axis=1)
    order = np.argsort(closest, kind="stable")
    closest, noise = closest[order], _ROUNDING * abs(gained.sum())
    front, parents = np.zeros((1, 2)), []
    best, winner, unproven = 0.0, (-1, 0), 0.0
    for opened, row in enumerate(order[:most_groups]):
        hope = front[:, 1] + price * (left - front[:, 0]) - closest[opened]
        kept = np.flatnonzero(hope > best + noise)
        if not len(kept):
            break
        most = max(most_choices // max(np.searchsorted(closest, price * left - best), _FEW_GROUPS), 1)
        if len(kept) > most:
            kept = kept[np.argsort(-hope[kept], kind="stable")]
            kept, unproven = kept[:most], max(unproven, hope[kept[most]])
        sums = (np.column_stack([dearer[row], better[row]])[:, None] + front[kept]).reshape(-1, 2)
        undominated = _undominated(*sums.T)
        front = sums[undominated]
        parents.append((kept.astype(np.int32), undominated.astype(np.int32)))
        dearest = int(np.searchsorted(front[:, 0], left, side="right")) - 1
        if dearest >= 0 and front[dearest, 1] > best + noise:
            best, winner = front[dearest, 1], (opened, dearest)
    last, place = winner
    for opened in range(last, -1, -1):
        earlier, origins = parents[opened]
        at[order[opened]], before = divmod(origins[place], len(earlier))
        place = earlier[before]
    return at, unproven - best if unproven - best > 1e-9 * gained.sum() else 0.0


def best_choice(group: Array, cost: Array, gain: Array, budget: float) -> Choice:
    """The same options always give the same choice, also where several gain equally."""
    taken, affordable = np.zeros(len(group), bool), np.flatnonzero(cost <= budget * (1 + _ROUNDING))
    if not len(affordable):
        return Choice(taken)
    numbers, costs, gains = _tabled(group[affordable], cost[affordable], gain[affordable])
    at, shortfall = _best(costs, gains, _spendable(cost[affordable], budget), _MOST_CHOICES)
    taken[affordable[numbers[np.arange(len(at)), at][at > 0]]] = True
    return Choice(taken, shortfall)


def gain_against_budget(group: Array, cost: Array, gain: Array) -> tuple[Array, Array]:
    """Rising budgets, and the most that each gains. For many groups, only the corners of the curve's hull."""
    spent, gained = np.zeros(1), np.zeros(1)
    if not len(group):
        return spent, gained
    _, costs, gains = _tabled(group, cost, gain)
    for own_costs, own_gains in zip(costs, gains, strict=True):
        if len(costs) > _FEW_GROUPS or len(spent) > _CURVE_POINTS:
            *_, dearer, better = _steps(costs, gains)
            return np.cumsum(np.append(0, dearer)), np.cumsum(np.append(0, better))
        spent, gained = np.add.outer(own_costs, spent).ravel(), np.add.outer(own_gains, gained).ravel()
        kept = _undominated(spent, gained)
        spent, gained = spent[kept], gained[kept]
    return spent, gained


def shares_taken(group: Array, cost: Array, draws: Array, budget: float, chosen: Array) -> Array:
    """For each option, the share of the draws of the gains, of shape (options, draws), that would take it.

    A draw takes the options that were ``chosen``, unless its own best choice gains more. Among many groups,
    only the closest calls are searched.
    """
    counts, affordable = np.zeros(len(group)), np.flatnonzero(cost <= budget * (1 + _ROUNDING))
    if not len(affordable):
        return counts
    budget = _spendable(cost[affordable], budget)
    numbers, costs = _tabled(group[affordable], cost[affordable])
    for gain in (each.astype(float) for each in draws.T):
        at, _ = _best(costs, np.append(gain[affordable], 0)[numbers], budget, _MOST_FOR_A_DRAW, _FEW_GROUPS)
        own = affordable[numbers[np.arange(len(at)), at][at > 0]]
        counts[own if gain[own].sum() > gain[chosen].sum() * (1 + _ROUNDING) else chosen] += 1
    return counts / draws.shape[1]
