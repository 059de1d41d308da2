"""When gamma is significant: the linear probability model and two-stage least squares of the paper's Table 4."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from scipy.special import stdtr

from macropru.core.arrays import Floats
from macropru.core.wording import listed, warning
from macropru.gamma.conditions import CREDIT_SPREAD, FUNDING_COST, TERM_PREMIUM
from macropru.gamma.parts import Parts
from macropru.gamma.regression import HAC, HC, NEWEY_WEST, fit

LEAST_DAYS = 120
VOLATILITY, OUTCOME = "treasury_volatility", "significant"
_LEAST_MEETINGS = 3
_MOST_DAYS = 0.9  # the single-A spread is used only if it covers this share of the days that the others do
_WEAK_INSTRUMENT = 10  # Staiger and Stock's rule of thumb, for the instrument's own F
_SOURCES = {TERM_PREMIUM: "the term premium (ACMTP10)", CREDIT_SPREAD: "Baa and Aaa yields (DBAA and DAAA)"}


def with_outcome(daily: pl.DataFrame, smoothed: pl.DataFrame | None, significance: str) -> pl.DataFrame:
    """The daily table, with the chosen notion of significance in place of its own. Null before a window fills."""
    if significance == "daily":
        return daily
    if smoothed is None:
        return daily.with_columns(pl.lit(None, pl.Boolean).alias(OUTCOME))
    flag = pl.col("subsample_significant" if significance == "paper" else "mean_significant").alias(OUTCOME)
    flags = smoothed.select("firm", "date", flag)
    return daily.drop(OUTCOME).join(flags, on=["firm", "date"], how="left", maintain_order="left")


def add_drivers(days: pl.DataFrame, window: int, parts: Parts) -> None:
    """`days` has firm, date, the `OUTCOME`, the Treasury's volatility and the conditions."""
    days = days.drop_nulls(OUTCOME)
    if lacking := [source for name, source in _SOURCES.items() if days.height and not days[name].count()]:
        parts.leave_out("drivers", f"On the days with a gamma, the market data lacks {listed(lacking)}.")
        return
    covered = days.drop_nulls([*_SOURCES])
    terms = [*_SOURCES]
    if covered.height and covered[FUNDING_COST].count() >= _MOST_DAYS * covered.height:
        terms.append(FUNDING_COST)
    covered = covered.drop_nulls(terms)

    rows: list[dict[str, Any]] = []
    failed = defaultdict(list)
    for (firm,), own in covered.partition_by("firm", as_dict=True, maintain_order=True).items():
        if cause := _why_not(own, terms):
            failed[cause].append(str(firm))
        else:
            rows += [{"firm": firm, **row} for row in _models(own, terms, window, parts.notes)]
    causes = [f"for {listed(firms, 4)}, where {cause}" for cause, firms in failed.items()]
    if not rows:
        found = f" But {'; '.join(causes)}." if causes else ""
        parts.leave_out(
            "drivers", f"It needs {LEAST_DAYS} days with market data, some significant and some not.{found}"
        )
        return

    parts.tables["drivers"] = pl.DataFrame(rows, infer_schema_length=None).fill_nan(None)
    parts.notes += [f"There is no model of the drivers {cause}." for cause in causes]
    if FUNDING_COST not in terms:
        parts.notes.append("The drivers go without the single-A spread (BAMLC0A3CA), which covers too few of the days.")
    if lost := days["date"].n_unique() - covered["date"].n_unique():
        parts.notes.append(f"The model of the drivers leaves out {lost:,} days that have no market data.")
    if not any(row["column"] == 8 for row in rows):
        parts.notes.append(f"Two-stage least squares is left out. It needs {_LEAST_MEETINGS} scheduled FOMC days.")


def _design(days: pl.DataFrame, terms: list[str]) -> Floats:
    """Rates and volatility enter in percentage points, as in the paper."""
    scaled = (pl.col(term) * (1 if term == "fomc" else 100) for term in terms)
    return np.column_stack([np.ones(days.height), days.select(scaled).to_numpy()])


def _has_full_rank(days: pl.DataFrame, terms: list[str]) -> bool:
    return bool(np.linalg.matrix_rank(_design(days, terms), rtol=1e-7) > len(terms))


def _why_not(days: pl.DataFrame, terms: list[str]) -> str:
    if days.height < LEAST_DAYS:
        return f"there are under {LEAST_DAYS} days"
    if days[OUTCOME].n_unique() == 1:
        return f"gamma is {'always' if days[OUTCOME][0] else 'never'} significant by the test that --significance picks"
    return "" if _has_full_rank(days, [*terms, VOLATILITY]) else "the drivers are constant or collinear"


def _models(days: pl.DataFrame, terms: list[str], window: int, notes: list[str]) -> Iterator[dict[str, Any]]:
    """Numbered as the paper's columns. Its column 5 is column 4 for another group."""
    # Smoothing ties each day's outcome to a window of others, which the usual rule for lags would cut short.
    lags = max(window, int(4 * (days.height / 100) ** (2 / 9)))
    with_volatility = [*terms, VOLATILITY]
    for column, names, errors in (
        (1, [TERM_PREMIUM], HC),
        (2, terms, HC),
        (3, terms, HAC),
        (4, terms, NEWEY_WEST),
        (6, with_volatility, NEWEY_WEST),
    ):
        yield from _rows(column, "OLS", days, OUTCOME, names, errors, lags)

    days, instruments = days.drop_nulls("fomc"), [*terms, "fomc"]
    if days["fomc"].sum() < _LEAST_MEETINGS or _why_not(days, terms) or not _has_full_rank(days, instruments):
        return
    first_stage = list(_rows(7, "first stage", days, VOLATILITY, instruments, NEWEY_WEST, lags))
    if (own_f := (first_stage[-1]["coefficient"] / first_stage[-1]["std_error"]) ** 2) < _WEAK_INSTRUMENT:
        text = f"FOMC days are a weak instrument for Treasury volatility (F = {own_f:.1f}), so distrust column 8."
        if not any("weak instrument" in note for note in notes):
            notes.append(warning(text))
    yield from first_stage
    yield from _rows(8, "2SLS", days, OUTCOME, with_volatility, NEWEY_WEST, lags, _design(days, instruments))


def _rows(
    column: int,
    model: str,
    days: pl.DataFrame,
    outcome: str,
    terms: list[str],
    errors: str,
    lags: int,
    instruments: Floats | None = None,
) -> Iterator[dict[str, Any]]:
    values = days[outcome].cast(pl.Float64).to_numpy() * (100 if outcome == VOLATILITY else 1)
    found = fit(values, _design(days, terms), errors, lags, instruments)
    freedom = days.height - len(terms) - 1
    for term, coefficient, error in zip(("constant", *terms), found.coefficients, found.errors, strict=True):
        yield {
            "column": column,
            "model": model,
            "dependent": outcome,
            "errors": errors,
            "bandwidth": found.bandwidth,
            "term": term,
            "coefficient": float(coefficient),
            "std_error": float(error),
            "p_value": float(2 * stdtr(freedom, -abs(coefficient) / error)) if error else 0.0,
            "observations": days.height,
            "adjusted_r2": found.adjusted_r2,
            "f_statistic": float(found.f_statistic),
        }
