"""Flags that several commands share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from macropru.core.errors import InputError, refuse
from macropru.core.wording import quoted


def option(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation)


Out = Annotated[Path, option("DIR", "The folder to write into.")]
AsOf = Annotated[str | None, option("DATE", "The date of the holdings and swaps, like 2025-12-31.")]
Unit = Annotated[str | None, option("NAME", "Of all amounts: one, thousand, million or billion.")]
Currency = Annotated[str | None, option("CODE", "The currency of all amounts, like USD.")]
Decimal = Annotated[str | None, option("MARK", "point or comma, where 1,234 could be read either way.")]
DateOrder = Annotated[str | None, option("ORDER", "day-first or month-first, where 03/04/2030 could be either.")]

# Names may hold commas, and so may numbers, so an entry ends only at a comma that follows a whole size.
_ENTRY = re.compile(r"\s*(.+?)\s*=\s*([^=,]*(?:,\d+\s*(?:%|bps?))?)\s*(?:,|$)")


def entries(key: str, flags: list[str] | None) -> dict[str, str] | None:
    """NAME=SIZE flags, repeated or joined by commas, as a table."""
    table: dict[str, str] = {}
    for flag in flags or []:
        rest = flag.strip().removeprefix("{").removesuffix("}")
        while True:
            if (entry := _ENTRY.match(rest)) is None:
                raise refuse(f"{quoted(flag)} is not NAME=SIZE", "Write it like corporate=150bp or ES=-10%.", key)
            name, size = (part.strip().strip('"') for part in entry.groups())
            if name in table:
                raise refuse(f"{quoted(name)} is given twice", "Keep one.", key)
            table[name], rest = size, rest[entry.end() :]
            if not rest.strip():
                break
    return table or None


def by_symbol(key: str, flags: list[str] | None) -> dict[str, str] | None:
    """SYMBOL=VALUE flags, repeated or joined by commas. A bare VALUE is for every other symbol."""
    table: dict[str, str] = {}
    for entry in (entry for flag in flags or [] for entry in flag.split(",")):
        symbol, _, value = (part.strip() for part in entry.rpartition("="))  # ZN=F is a symbol
        if table.setdefault(symbol or "*", value) != value:
            raise refuse(f"{quoted(symbol or 'every symbol')} is given two values", "Keep one.", key)
    return table or None


@contextmanager
def working(context: typer.Context, doing: str) -> Iterator[None]:
    """Show that work goes on, on a terminal only, and name a refused setting by its flag."""
    from rich.console import Console

    console = Console(stderr=True)
    console.quiet = not console.is_terminal
    flags = {key: "--" + key.replace("_", "-") for key, value in context.params.items() if value not in (None, ())}
    try:
        with console.status(doing):
            yield
    except InputError as error:
        raise InputError(*(replace(p, source=flags.get(p.source, p.source)) for p in error.problems)) from None
