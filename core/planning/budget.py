"""The best choice within a budget, where each option belongs to a group of which at most one is taken.

Options are arrays of one length, in the order of their groups: ``group``, ``cost`` and a positive ``gain``.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from stylobate.core.quantities import Array

MOST_SECONDS = 20.0
_ROUNDING = 1e-12
"""A sum of costs may be over the budget by this share, as 0.1 + 0.2 is over 0.3."""
_FEW_GROUPS, _STEPS = 80, 2000
_CLOSEST = 40
"""So many of the closest calls are decided first, which rules out most of the others."""
_SCALE = 1e6
_FEW_OPTIONS, _LARGEST_FRONT = 40, 300_000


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
    if fitting == len(row):
        return at, 0.0
    left, barred = budget - cost[:fitting].sum(), set()
    for step in range(fitting, min(fitting + 300, len(row))):
        if cost[step] > left or row[step] in barred:
            barred.add(row[step])
        else:
            at[row[step]], left = column[step], left - cost[step]
    return at, float(gain[fitting] / cost[fitting])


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


def _solved(row: Array, cost: Array, loss: Array, budget: float) -> tuple[Array | None, float]:
    """One option for each ``row``, of least loss within the budget; and a bound under any such loss."""
    scale, money = _SCALE / max(np.abs(loss).max(), 1e-300), _SCALE / max(np.abs(cost).max(), 1e-300)
    rows = np.unique(row, return_inverse=True)[1]
    one_each = LinearConstraint(csr_array((np.ones(len(row)), (rows, np.arange(len(row))))), 1, 1)
    rules = [one_each, LinearConstraint(cost[None] * money, ub=budget * money)]
    options = {"mip_rel_gap": 0.0, "time_limit": MOST_SECONDS, "presolve": False}
    for _ in range(20):
        found = milp(
            loss * scale,
            integrality=np.ones(len(row)),
            bounds=Bounds(0, 1),
            constraints=rules,
            options=options,
        )
        if found.x is None:
            break
        if cost[taken := found.x > 0.5].sum() <= budget:
            return taken, loss[taken].sum() if found.success else found.mip_dual_bound / scale
        # The solver's tolerance let it in.
        rules.append(LinearConstraint(taken[None] * 1.0, ub=taken.sum() - 1))
    return None, -np.inf


def _undominated(spent: Array, gained: Array) -> Array:
    """The positions of those that gain more than every cheaper one, by rising cost."""
    order = np.lexsort((-gained, spent))
    return order[gained[order] > np.maximum.accumulate(np.append(-np.inf, gained[order][:-1]))]


def _by_front(row: Array, options: Array, budget: float, slack: float) -> Array | None:
    """As :func:`_solved`, for ``options`` of cost, gain and regret. None if there are too many choices.

    Row by row it keeps each choice that no cheaper one beats, and whose regrets are within the ``slack``.
    """
    front, history = np.zeros((1, 3)), []
    for own in np.split(np.arange(len(row)), np.flatnonzero(np.diff(row)) + 1):
        sums = (options[own, None] + front).reshape(-1, 3)
        kept = np.flatnonzero((sums[:, 2] <= slack) & (sums[:, 0] <= budget))
        kept = kept[_undominated(sums[kept, 0], sums[kept, 1])] if len(kept) else kept
        if not 0 < len(kept) <= _LARGEST_FRONT:
            return None
        history.append((own[kept // len(front)].astype(np.int32), (kept % len(front)).astype(np.int32)))
        front = sums[kept]
    taken, at = np.zeros(len(row), bool), len(front) - 1
    for option, before in reversed(history):
        taken[option[at]], at = True, before[at]
    return taken


def _improved(
    at: Array, options: Array, most_regret: float, slack: float, budget: float
) -> tuple[Array, float]:
    """The best columns among those ``at`` hand and those of little regret, and a bound on their gain."""
    rows, best, possible = np.arange(len(at)), at.copy(), options[..., 2] <= min(most_regret, slack)
    possible[rows, at] = True
    is_open = possible.sum(axis=1) > 1
    cost, gain, _ = options[rows, at][~is_open].sum(axis=0)
    if not is_open.any():
        return at, gain
    row, column = np.nonzero(possible & is_open[:, None])
    own = options[row, column]
    if len(row) > _FEW_OPTIONS and (picked := _by_front(row, own, budget - cost, slack)) is not None:
        least = -own[picked, 1].sum()
    else:
        picked, least = _solved(row, own[:, 0], -own[:, 1], budget - cost)
    if picked is not None and own[picked, 1].sum() > options[rows, at][is_open, 1].sum():
        best[row[picked]] = column[picked]
    return best, gain - least


def best_choice(group: Array, cost: Array, gain: Array, budget: float) -> Choice:
    """Exact. With a price on money, an option's regret is how far it falls short of its group's best. One
    whose regret is over what a known choice leaves to gain is in no better one. ``milp`` decides the rest,
    unless they are many: it then takes seconds, and a front of choices does not.
    """
    taken, affordable = np.zeros(len(group), bool), np.flatnonzero(cost <= budget * (1 + _ROUNDING))
    if not len(affordable):
        return Choice(taken)
    budget = _spendable(cost[affordable], budget)
    numbers, costs, gains = _tabled(group[affordable], cost[affordable], gain[affordable])
    at, price = _by_steps(costs, gains, budget)
    rows, net = np.arange(len(at)), gains - price * costs
    regret = net.max(axis=1, keepdims=True) - net
    regret[:, 1:][numbers[:, 1:] < 0] = np.inf
    bound = most = net.max(axis=1).sum() + price * budget
    closest = np.sort(regret, axis=None)[min(len(rows) + _CLOSEST, regret.size - 1)]
    for tried in (closest, np.inf) if price else ():
        slack = bound * (1 + _ROUNDING) - gains[rows, at].sum()
        at, most = _improved(at, np.dstack([costs, gains, regret]), tried, slack, budget)
        if bound * (1 + _ROUNDING) - gains[rows, at].sum() <= tried:
            break
    taken[affordable[numbers[rows, at][at > 0]]] = True
    shortfall = min(most, bound) - gains[rows, at].sum()
    return Choice(taken, shortfall if shortfall > 1e-9 * bound else 0.0)


def gain_against_budget(group: Array, cost: Array, gain: Array) -> tuple[Array, Array]:
    """Rising budgets, and the most that each gains. For many groups, only the corners of the curve's hull."""
    spent, gained = np.zeros(1), np.zeros(1)
    if not len(group):
        return spent, gained
    _, costs, gains = _tabled(group, cost, gain)
    for own_costs, own_gains in zip(costs, gains, strict=True):
        if len(costs) > _FEW_GROUPS or len(spent) > 10 * _STEPS:
            *_, dearer, better = _steps(costs, gains)
            return np.cumsum(np.append(0, dearer)), np.cumsum(np.append(0, better))
        spent, gained = np.add.outer(own_costs, spent).ravel(), np.add.outer(own_gains, gained).ravel()
        kept = _undominated(spent, gained)
        spent, gained = spent[kept], gained[kept]
    return spent, gained


def _by_table(steps: Array, gains: Array, capacity: int) -> Array:
    """Dynamic programming over whole ``steps`` of cost, for all draws at once: (groups, draws) of columns."""
    best = np.zeros((capacity + 1, gains.shape[2]))
    picks = np.zeros((len(steps), *best.shape), np.int8)
    for own_steps, own_gains, pick in zip(steps, gains, picks, strict=True):
        before = best.copy()
        for column in np.flatnonzero((own_gains > 0).any(axis=1) & (own_steps <= capacity)):
            size = own_steps[column]
            with_it = before[: capacity + 1 - size] + own_gains[column]
            np.putmask(pick[size:], with_it > best[size:], column)
            np.maximum(best[size:], with_it, out=best[size:])
    draws, left = np.arange(best.shape[1]), np.full(best.shape[1], capacity)
    at = np.zeros((len(steps), len(draws)), int)
    for row in reversed(range(len(steps))):
        at[row] = picks[row, left, draws]
        left -= steps[row, at[row]]
    return at


def shares_taken(group: Array, cost: Array, draws: Array, budget: float, chosen: Array) -> Array:
    """For each option, the share of the draws of the gains, of shape (options, draws), that would take it.

    For a few groups each draw's choice is exact, to 1/2,000 of the budget in each cost. For many it takes
    the steepest steps that fit.
    """
    shares, affordable = np.zeros(len(group)), np.flatnonzero(cost <= budget * (1 + _ROUNDING))
    if not len(affordable):
        return shares
    budget = min(_spendable(cost[affordable], budget), cost[affordable].sum() * (1 + _ROUNDING))
    numbers, costs, gains = _tabled(group[affordable], cost[affordable], draws[affordable])
    if len(numbers) > _FEW_GROUPS:
        at = np.column_stack([_by_steps(costs, each, budget)[0] for each in np.moveaxis(gains, 2, 0).copy()])
    else:
        step = max(_unit(cost[affordable]), budget / _STEPS) or 1.0
        capacity = int(max(np.round(budget / step), np.round(cost[chosen] / step).sum()))
        at = _by_table(np.round(costs / step).astype(int), gains, capacity)
    counts = np.bincount(np.take_along_axis(numbers, at, axis=1)[at > 0], minlength=len(affordable))
    shares[affordable] = counts / draws.shape[1]
    return shares
