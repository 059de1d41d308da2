"""A table of scenarios, beside the paper's matrix formula in NumPy, a scenario at a time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from made_up import CLASSES, write_system
from timing import REPEATS, Measured, Row, apart, as_fast, tenfold, timed

import macropru as mp
from macropru.core.classes import BUILT_IN_CLASSES

INSTITUTIONS, SECURITIES, LINES_EACH, SCENARIOS, PEER_SCENARIOS = 131, 10_000, 2_000, 10_000, 200
RISK_BUDGET, OF_EVERY_CHANNEL = 0.34, 500


def write_scenarios(path: Path, count: int) -> None:
    """A shift at each end of the curve, and a spread."""
    shocks = np.random.default_rng(0).uniform(0, 0.03, (count, 3))
    pl.DataFrame(shocks, ["rates.2", "rates.10", "spreads.corporate"]).with_row_index("scenario").write_csv(path)


def from_the_table(folder: Path, repeats: int = REPEATS) -> Measured:
    system = mp.read_system(folder / "system")
    mp.stress_sweep(system, [mp.Scenario(rates=0.01)])
    return timed(lambda: mp.stress_sweep(system, mp.read_scenarios(folder / "s.csv")).scenarios, repeats)


def every_channel(folder: Path) -> Measured:
    system, scenarios = mp.sample_system(), mp.read_scenarios(pl.read_csv(folder / "s.csv").head(OF_EVERY_CHANNEL))
    return timed(lambda: mp.stress_sweep(system, scenarios).summary["converged"])


def matrix_formula(folder: Path, rounds: list[int]) -> Measured:
    """A₂ L F′ R A D Δr, dense in securities and pro rata. It does less: no waterfall, caps or changing holdings."""
    holdings, shocks = pl.read_csv(folder / "system/holdings.csv"), pl.read_csv(folder / "s.csv").rows()
    holder, security = ((holdings[name].rank("dense") - 1).to_numpy() for name in ("institution", "asset"))
    held, duration, class_id = np.zeros((INSTITUTIONS, SECURITIES)), np.zeros(SECURITIES), np.zeros(SECURITIES, int)
    held[holder, security], duration[security] = holdings["value"], holdings["duration"]
    class_id[security] = holdings["class"].cast(pl.Enum(CLASSES)).to_physical()
    impact = np.array([BUILT_IN_CLASSES[name].price_impact for name in CLASSES]) * 1e-4 / 10e9
    weights, is_corporate = held / held.sum(axis=1, keepdims=True), class_id == CLASSES.index("corporate")

    def losses(short: float, long: float, spread: float, count: int) -> list[float]:
        loss = held @ (duration * (np.interp(duration, [2, 10], [short, long]) + spread * is_corporate))
        each = [loss.sum()]
        for _ in range(count):
            sold = weights.T @ ((1 - RISK_BUDGET) / RISK_BUDGET * loss)
            loss = held @ (impact * np.bincount(class_id, sold))[class_id]
            each.append(loss.sum())
        return each

    return timed(lambda: [losses(*own[1:], count)[0] for own, count in zip(shocks, rounds, strict=False)])


def rows(folder: Path) -> Iterator[Row]:
    (folder / "system").mkdir()
    write_system(folder / "system", INSTITUTIONS, SECURITIES, LINES_EACH)
    write_scenarios(folder / "s.csv", SCENARIOS)
    ours = apart(from_the_table, folder)
    sample = ours.value.head(PEER_SCENARIOS)
    peer = apart(matrix_formula, folder, [*sample["rounds"]])
    assert ours.value["converged"].all() and np.allclose(peer.value, sample["direct_loss"], rtol=1e-9)
    work = f"`stress`, a table of {SCENARIOS:,} scenarios on {INSTITUTIONS} institutions × {SECURITIES:,} securities"
    work += ", risk budgets alone"
    name = f"NumPy, {sample['rounds'].mean():.0f} rounds each, from {PEER_SCENARIOS} scenarios"
    yield as_fast(work, ours, name, peer.seconds * SCENARIOS / PEER_SCENARIOS, 50)
    write_scenarios(folder / "s.csv", 10 * SCENARIOS)
    yield tenfold(f"`stress`, {10 * SCENARIOS:,} scenarios", apart(from_the_table, folder, 1), ours)
    yield Row(f"`stress`, {OF_EVERY_CHANNEL} scenarios on the sample, every channel", apart(every_channel, folder))
