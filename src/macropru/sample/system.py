"""The sample as a system, and as files to edit."""

from dataclasses import replace
from typing import Any

import polars as pl

from macropru.core.system import System
from macropru.inputs.system import read_system
from macropru.sample import annuity_writers, swap_users
from macropru.sample.names import SEED
from macropru.sample.tables import SETTINGS, sample_tables

_SYSTEM_FILE = """\
as_of = {as_of}
currency = "{currency}"
unit = "{unit}"  # of every amount: one, thousand, million or billion

# Marks each report as made-up data. Delete it once the tables hold your own.
sample = true
"""
_SCENARIO_FILE = """\
# Run it with --scenario. Give each size with its unit, or as a decimal.
rates = "100bp"  # or by maturity in years: { 2 = "50bp", 30 = "150bp" }
equities = "-19%"
surrenders = "10%"  # of surrenderable liabilities
# illiquid_bonds = "-5%"
# guarantees = "30%"
# downgrades = "35%"

[spreads]  # by class
# corporate = "150bp"

[prices]  # by class or asset
# GOV-0001 = "-10%"
"""
_MARKETS_FILE = "class,price_impact,duration,illiquid,haircut\ngovernment,,,,\ncorporate,,,,\nfinancial,,,,\n"


def sample_system() -> System:
    """131 stylised insurers and four funds with made-up names, holding 1,430 billion in 10,000 securities.

    All have cash and liabilities. The largest insurers also have swaps and guarantees.
    """
    tables: dict[str, Any] = sample_tables()
    system = read_system(**tables, **SETTINGS)
    return replace(system, name="sample", sample=True, seed=SEED)


def _files_of(tables: dict[str, pl.DataFrame], settings: dict[str, Any], folder: str = "") -> dict[str, str]:
    files = {f"{name}.csv": table.write_csv() for name, table in tables.items()}
    files["system.toml"] = _SYSTEM_FILE.format(**settings)
    return {f"{folder}/{name}".lstrip("/"): text for name, text in files.items()}


def sample_files() -> dict[str, str]:
    """The text of each input file, by name."""
    return {
        **_files_of(sample_tables(), SETTINGS),
        "markets.csv": _MARKETS_FILE,
        "scenario.toml": _SCENARIO_FILE,
        **_files_of(swap_users.swap_user_tables(), swap_users.SETTINGS, swap_users.INDUSTRY_FOLDER),
        **_files_of(annuity_writers.writer_tables(), annuity_writers.SETTINGS, annuity_writers.WRITERS_FOLDER),
    }
