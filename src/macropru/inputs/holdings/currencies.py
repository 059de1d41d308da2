"""Holdings whose currency column shows that their values may not be in the system's."""

import polars as pl

from macropru.core.errors import refuse
from macropru.core.wording import listed
from macropru.inputs.reader.table import Table
from macropru.inputs.system_settings import CONVERTED, SystemSettings


def exchange_rates(table: Table, settings: SystemSettings) -> pl.Series | None:
    """What to multiply each row's value by, if anything. Several currencies in one table need `fx`."""
    if "currency" not in table.rows or settings.fx == CONVERTED:
        return None
    codes = table.rows["currency"].str.to_uppercase()
    rates, seen = dict(settings.fx) if not isinstance(settings.fx, str) else {}, sorted(codes.drop_nulls().unique())
    unpriced = [code for code in seen if code not in rates and code != settings.currency]
    if len(seen) > 1 and len(unpriced) > (0 if settings.currency else 1):
        own = settings.currency or "the system's currency"
        mend = (
            f'If the values are already in {own}, give --fx {CONVERTED}, or fx = "{CONVERTED}" in system.toml. '
            "Otherwise give the worth of one unit of each, like --fx "
            f"{unpriced[-1]}=1.1{'' if settings.currency else ', and --currency'}."
        )
        raise refuse(f"its holdings are in several currencies: {listed(seen)}", mend, table.name)
    table.findings.currencies |= dict.fromkeys(unpriced, table.name)
    if not (used := [code for code in seen if code in rates]):
        return None
    table.note(f"values were converted at {listed([f'{rates[code]:g} for one {code}' for code in used])}.")
    return codes.replace_strict(rates, default=1.0, return_dtype=pl.Float64)


def on_currencies(found: dict[str, str], settings: SystemSettings) -> str:
    """Of whole files that are in another currency than the system, or than each other."""
    if len({*found, settings.currency} - {""}) < 2:
        return ""
    files = listed([f"{file} says {code}" for code, file in found.items()])
    return (
        f"{files}. Values were not converted: they must already be in {settings.currency or 'one currency'}, or "
        "give --fx."
    )
