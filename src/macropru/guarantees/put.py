"""The guarantee as a put on the stock index, for each unit of account value.

A path's loss is maxₜ dₜ (k − Sₜ)⁺. The reserve R(k) is the mean of the worst losses. Since the loss is homogeneous in
strike and index, |δ| = k R′(k) / R(k) − 1, and a fall of the index to s is a rise of the strike to k / s.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from macropru.core.arrays import Floats
from macropru.core.errors import refuse
from macropru.core.index_paths import IndexPaths
from macropru.guarantees.assumptions import CapitalRules

_FEWEST_LOSSES = 30  # paths that lose at the lowest strike
_DEEPEST = 100.0  # the highest strike tabulated, which only a crash reaches
_VOLATILITY_STEP, _MOST_STEPS = 0.1, 16  # in logs: from a fifth of today's volatility to five times it
_BATCHES, _BUMP, _NEWTON_STEPS = 20, 0.005, 30


@dataclass(frozen=True, eq=False)
class PutValues:
    """For each strike: the reserve, |δ| and γ_G."""

    reserve: Floats
    delta: Floats
    charge: Floats


def lognormal_paths(rules: CapitalRules) -> IndexPaths:
    """At each year's end. A longer term extends the same paths."""
    steps = np.random.default_rng(rules.seed).standard_normal((rules.term, rules.paths)) * rules.volatility
    steps += rules.drift - rules.volatility**2 / 2
    return IndexPaths(np.arange(1.0, rules.term + 1), np.cumsum(steps, axis=0, out=steps))


def tail_mean(losses: Floats, size: float) -> float:
    """Of the worst `size` paths, which need not be a whole number. Paths that are not given lose nothing."""
    if len(losses) <= size:
        return float(losses.sum(dtype=np.float64) / size)
    edge = len(losses) - int(size) - 1
    ordered = np.partition(losses, edge)
    return float((ordered[edge + 1 :].sum(dtype=np.float64) + size % 1 * float(ordered[edge])) / size)


class _Losses:
    """Paths in the order of their lowest point, so that those which never reach a strike cost no work."""

    def __init__(self, log_levels: Floats, discount: Floats) -> None:
        levels = np.exp(log_levels, dtype=np.float32)
        self.order = np.argsort(levels.min(axis=0))
        self._discount = discount.astype(np.float32)
        levels = levels.take(self.order, axis=1)
        self.lowest, self._worth = levels.min(axis=0).astype(np.float64), levels * self._discount[:, None]

    def at(self, strike: float) -> Floats:
        reached = int(np.searchsorted(self.lowest, strike))
        losses = np.zeros(reached, np.float32)
        for discount, worth in zip(self._discount, self._worth[:, :reached], strict=True):
            np.maximum(losses, discount * np.float32(strike) - worth, out=losses)
        return losses.astype(np.float64)


class _Table:
    """The two tail means on a ladder of strikes, joined by splines in logs."""

    def __init__(self, losses: _Losses, rules: CapitalRules) -> None:
        paths, self._capital_share = len(losses.lowest), rules.capital_share
        lows = np.quantile(losses.lowest, np.geomspace(min(_FEWEST_LOSSES / paths, 0.05), 0.95, 36))
        lows = np.clip(lows, 1e-12, 2.0) * 1.002
        logs = np.log(lows[-1]) + np.log(_DEEPEST / lows[-1]) * np.linspace(0, 1, 20) ** 2
        logs = np.unique(np.append(np.log(lows), logs).round(3))
        tails = (rules.reserve_tail * paths, rules.capital_tail * paths)
        means = np.array([[tail_mean(own, size) for size in tails] for own in map(losses.at, np.exp(logs))])
        logs, means = logs[means[:, 0] > 0], means[means[:, 0] > 0]
        if len(logs) < 4:
            raise refuse("the index never falls, so no guarantee costs anything", "Lower --drift, or check the paths.")
        self.lowest_strike, self._spline = float(np.exp(logs[0])), CubicSpline(logs, np.log(means))

    def at(self, strike: Floats) -> PutValues:
        """Below the lowest strike too few paths lose, so the elasticity is held as it is there."""
        wanted = np.log(np.minimum(strike, _DEEPEST))
        logs = np.maximum(wanted, self._spline.x[0])
        (reserve, capital), slope = self._spline(logs).T, np.maximum(self._spline(logs, 1)[:, 0], 1)
        charge = self._capital_share * np.maximum(np.expm1(capital - reserve), 0)
        return PutValues(np.exp(reserve + slope * (wanted - logs)), slope - 1, charge)


class Put:
    """One set of paths serves every insurer, at today's volatility and at others."""

    def __init__(self, rules: CapitalRules, paths: IndexPaths | None = None) -> None:
        if rules.capital_tail >= rules.reserve_tail:
            raise refuse("is not narrower than the reserve's tail", "The paper's are 10% and 30%.", "capital_tail")
        self.rules, self._own_paths = rules, paths
        self._paths: IndexPaths | None = None
        self._tables: dict[int, _Table] = {}

    @property
    def paths(self) -> IndexPaths:
        self._paths = self._paths or self._own_paths or lognormal_paths(self.rules)
        return self._paths

    @property
    def lowest_strike(self) -> float:
        return self._table(0).lowest_strike

    def at(self, strike: Floats, steps: Floats | None = None) -> PutValues:
        """`steps` are of volatility, from `steps_for`."""
        if steps is None:
            return self._table(0).at(strike)
        blend = np.zeros((3, len(strike)))
        for step in range(int(np.floor(steps.min(initial=0))), int(np.ceil(steps.max(initial=0))) + 1):
            own = self._table(step).at(strike)
            blend += np.maximum(1 - np.abs(steps - step), 0) * [own.reserve, own.delta, own.charge]
        return PutValues(*blend)

    def at_reserve(self, strike: Floats, steps: Floats, reserve: Floats, change: float) -> PutValues:
        """Once the index has made as much of `change` as gives this reserve. Newton's method, in logs, from no move."""
        limits, level = sorted((0.0, np.log(max(1 + change, 1e-9)))), np.zeros(len(strike))
        for _ in range(_NEWTON_STEPS):
            values = self.at(strike * np.exp(-level), steps)
            gap = level + np.log(np.maximum(values.reserve, 1e-300) / np.maximum(reserve, 1e-12))
            level, last = np.clip(level + gap / np.maximum(values.delta, 1e-3), limits[0], limits[1]), level
            if np.abs(level - last).max() < 1e-7:
                break
        return values

    def steps_for(self, strike: Floats, rise: float) -> Floats:
        """The change in volatility that raises each reserve by `rise`, or the largest that is tried."""
        way, wanted = int(np.sign(rise)), abs(np.log(max(1 + rise, 1e-9)))
        start, before = self.at(strike).reserve, np.zeros(len(strike))
        steps, waiting = np.full(len(strike), float(way * _MOST_STEPS)), np.full(len(strike), bool(way))
        for step in range(1, _MOST_STEPS + 1):
            if not waiting.any():
                break
            moved = way * np.log(np.maximum(self._table(way * step).at(strike).reserve, 1e-300) / start)
            met = waiting & (moved >= wanted)
            steps[met] = way * (step - (moved[met] - wanted) / (moved[met] - before[met]))
            waiting, before = waiting & ~met, moved
        return steps

    @staticmethod
    def out_of_reach(steps: Floats) -> bool:
        return bool((np.abs(steps) >= _MOST_STEPS).any())

    def simulation_errors(self, strikes: Floats) -> tuple[Floats, Floats]:
        """At each strike, from batches of paths: the reserve's as a share of it, and that of |δ|."""
        losses, paths = self._losses(0), self.paths.log_levels.shape[1] // _BATCHES * _BATCHES
        errors = np.zeros((2, len(strikes)))

        def by_batch(strike: float) -> Floats:
            own, spread = losses.at(strike), np.zeros(len(losses.order))
            spread[losses.order[: len(own)]] = own
            size = self.rules.reserve_tail * paths / _BATCHES
            return np.array([tail_mean(part[part > 0], size) for part in spread[:paths].reshape(_BATCHES, -1)])

        for place, strike in enumerate(np.maximum(strikes, self.lowest_strike)):
            low, high = by_batch(strike * (1 - _BUMP)), by_batch(strike * (1 + _BUMP))
            reserve, slope = (high + low) / (high + low).mean(), (high - low) / (high + low).mean() / _BUMP
            errors[:, place] = reserve.std(ddof=1), (slope - slope.mean() * reserve).std(ddof=1)
        return errors[0] / np.sqrt(_BATCHES), errors[1] / np.sqrt(_BATCHES)

    def _table(self, step: int) -> _Table:
        if step not in self._tables:
            self._tables[step] = _Table(self._losses(step), self.rules)
        return self._tables[step]

    def _losses(self, step: int) -> _Losses:
        """Paths are spread about their mean in logs, less what keeps a lognormal index's mean as it was."""
        logs, multiple = self.paths.log_levels, np.exp(step * _VOLATILITY_STEP)
        if step:
            shift = (1 - multiple) * logs.mean(axis=1) - (multiple**2 - 1) * logs.var(axis=1) / 2
            logs = np.minimum(multiple * logs + shift[:, None], 50)
        return _Losses(logs, np.exp(-self.rules.discount_rate * self.paths.years))
