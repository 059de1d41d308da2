"""The cascade on 1,000 institutions with 5 million positions, beside the paper's matrix formula.

    python benchmarks/stress.py

Each measurement runs in a process of its own, so that its peak memory is its own. Unix only.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from timing import machine, peak_gigabytes, timed

import macropru as mp
from macropru.core.classes import BUILT_IN_CLASSES

INSTITUTIONS, SECURITIES, LINES_EACH = 1_000, 100_000, 5_000
CLASSES = ["government", "agency", "corporate", "financial", "municipal", "high-yield", "private", "structured"]
SHIFT, RISK_BUDGET = 0.01, 0.34
REPEATS = 3
SECONDS_LIMIT, GIGABYTES_LIMIT = 2, 2


def write_system(folder: Path) -> dict[str, float]:
    rng = np.random.default_rng(0)
    names = pl.Series([f"Firm {number}" for number in range(INSTITUTIONS)])
    securities = pl.DataFrame(
        {
            "asset": [f"S{number:07}" for number in range(SECURITIES)],
            "class": rng.choice(CLASSES, SECURITIES),
            "duration": rng.uniform(0.5, 12, SECURITIES).round(2),
        }
    )
    held = np.concatenate([rng.choice(SECURITIES, LINES_EACH, replace=False) for _ in names])
    value = rng.lognormal(13, 1, len(held)).round(2)
    holder = names.gather(np.repeat(np.arange(INSTITUTIONS), LINES_EACH))
    securities[held].with_columns(institution=holder, value=value).write_csv(folder / "holdings.csv")
    equity = 0.1 * value.reshape(INSTITUTIONS, LINES_EACH).sum(axis=1)
    pl.DataFrame({"institution": names, "equity": equity}).write_csv(folder / "institutions.csv")
    return {}


def measure_macropru(folder: Path) -> dict[str, float]:
    read_system, stress_test, scenario = mp.read_system, mp.stress_test, mp.Scenario(rates=SHIFT)
    system, reading = timed(lambda: read_system(folder))

    def converge() -> mp.Result:
        result = stress_test(system, scenario)
        assert result.summary["converged"] and len(result.institutions) == INSTITUTIONS
        return result

    result, converging = timed(converge, REPEATS)
    memory = peak_gigabytes()
    _, tabulating = timed(lambda: dict(result.tables))
    _, saving = timed(lambda: mp.save(result, folder / "out"))
    rounds, memory_in_all = result.summary["rounds"], peak_gigabytes()
    return {
        "reading": reading,
        "converging": converging,
        "tabulating": tabulating,
        "saving": saving,
        "rounds": rounds,
        "memory": memory,
        "memory_in_all": memory_in_all,
        "closed_form": stress_test(system, scenario, linear=True).summary["spillover_loss"],
    }


def measure_matrix_formula(folder: Path) -> dict[str, float]:
    """One pro-rata round, dense in securities as the paper writes it, with price impact by class."""
    holdings, reading = timed(lambda: pl.read_csv(folder / "holdings.csv"))
    holder, security = ((holdings[name].rank("dense") - 1).to_numpy() for name in ("institution", "asset"))
    held, duration, class_id = np.zeros((INSTITUTIONS, SECURITIES)), np.zeros(SECURITIES), np.zeros(SECURITIES, int)
    held[holder, security] = holdings["value"]
    duration[security] = holdings["duration"]
    class_id[security] = holdings["class"].cast(pl.Enum(CLASSES)).to_physical()
    impact = np.array([BUILT_IN_CLASSES[name].price_impact for name in CLASSES]) * 1e-4 / 10e9

    def one_round() -> float:
        sales = (1 - RISK_BUDGET) / RISK_BUDGET * (held @ duration * SHIFT)
        sold = (held / held.sum(axis=1, keepdims=True)).T @ sales
        return float((held @ (impact * np.bincount(class_id, sold))[class_id]).sum())

    spillover, seconds = timed(one_round, REPEATS)
    return {"reading": reading, "one_round": seconds, "memory": peak_gigabytes(), "closed_form": spillover}


STEPS = {step.__name__: step for step in (write_system, measure_macropru, measure_matrix_formula)}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _, ours, peer = (json.loads(subprocess.check_output([sys.executable, __file__, s, folder])) for s in STEPS)
    gap = abs(ours["closed_form"] / peer["closed_form"] - 1)
    met = ours["converging"] < SECONDS_LIMIT and ours["memory"] < GIGABYTES_LIMIT
    print(f"""\
{machine()}

| Work | Seconds | Peak memory so far |
| --- | --- | --- |
| Read and check the CSV files | {ours["reading"]:.2f} | |
| **Converge** ({ours["rounds"]} rounds) | **{ours["converging"]:.2f}** | **{ours["memory"]:.2f} GB** |
| Work out all other tables | {ours["tabulating"]:.2f} | |
| Write the report, CSV files and workbook | {ours["saving"]:.2f} | {ours["memory_in_all"]:.2f} GB |
| Peer: Polars only reading the holdings | {peer["reading"]:.2f} | |
| Peer: the matrix formula in NumPy, one round | {peer["one_round"]:.2f} | {peer["memory"]:.2f} GB |

The peer's spillover and the closed form's differ by {gap:.0e} of it.
The limit of {SECONDS_LIMIT} s and {GIGABYTES_LIMIT} GB is {"met" if met else "MISSED"}.""")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(json.dumps(STEPS[sys.argv[1]](Path(sys.argv[2]))))
    else:
        main()
