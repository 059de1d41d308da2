"""Dates as days since 1970, and the years between them."""

import datetime as dt

import polars as pl

_EPOCH = dt.date(1970, 1, 1)


def day_number(date: dt.date) -> int:
    return (date - _EPOCH).days


def date_of(day: int) -> dt.date:
    return _EPOCH + dt.timedelta(int(day))


def years_until(date: pl.Expr, as_of: dt.date) -> pl.Expr:
    """By 30E/360, under which a coupon date is a whole number of quarters from maturity."""
    months = (date.dt.year() - as_of.year) * 12 + date.dt.month().cast(pl.Int32) - as_of.month
    return (months * 30 + date.dt.day().cast(pl.Int32).clip(upper_bound=30) - min(as_of.day, 30)) / 360


def quarter_dates(as_of: dt.date, quarters: range) -> pl.Series:
    """The date so many quarters later. A month's last day stays one."""
    dates = pl.select(
        pl.lit(as_of).dt.offset_by(pl.lit(pl.Series([f"{3 * q}mo" for q in quarters]))).alias("date")
    ).to_series()
    return dates.dt.month_end() if (as_of + dt.timedelta(1)).day == 1 else dates
