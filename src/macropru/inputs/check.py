"""What was understood from a system, or from one of its files."""

from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from macropru.core.breakdown import class_rules, duration_routes, institution_totals
from macropru.core.names import Names
from macropru.core.result import Result, make_result, system_result
from macropru.core.scenario import inputs_of
from macropru.core.system import System
from macropru.core.wording import count, name_key
from macropru.inputs.holdings.lots import Holders, lots_of, read_holdings_table
from macropru.inputs.institutions import HISTORY, INSTITUTIONS, institutions_of, unlisted_institutions
from macropru.inputs.markets import MARKETS, markets_of
from macropru.inputs.reader.findings import Findings
from macropru.inputs.reader.sources import open_file, table_stem
from macropru.inputs.reader.table import read_table
from macropru.inputs.scenario import read_scenario
from macropru.inputs.securities import SECURITIES, overrides_of
from macropru.inputs.sources import SETTINGS_FILE, holds_a_system, table_beside
from macropru.inputs.statutory import history_of
from macropru.inputs.system import assemble, files_table, read_system, settings_at
from macropru.inputs.system_settings import SystemSettings

_SMALL_TABLES = {schema.name: schema for schema in (INSTITUTIONS, MARKETS, SECURITIES, HISTORY)}


def check(path: Path, **settings: Any) -> Result:
    """Raises `InputError` with every problem, if there is one."""
    if path.is_file() and path.name.lower() == SETTINGS_FILE:
        path = path.parent
    if path.suffix.lower() == ".toml":
        scenario = read_scenario(path)
        finding = f"{path.name} is a scenario: {scenario.describe()}. Its names are checked when it is run."
        return make_result("check", finding, {}, {}, [], settings=scenario.record(), inputs=inputs_of(scenario))
    if not path.is_file() or holds_a_system(path) or path.name.lower().startswith("swaps."):
        return _describe(read_system(path, **settings))

    findings = Findings()
    in_holdings_folder = name_key(path.resolve().parent.name) == "holdings"
    home = path.resolve().parent if in_holdings_folder else path.resolve()
    known = settings_at(home.parent, SystemSettings(**settings), findings)
    if name_key(table_stem(path)) in _SMALL_TABLES and not in_holdings_folder:
        return _check_small_table(path, known, findings)
    return _describe(_holdings_alone(path, home.parent, known, findings))


def _describe(system: System) -> Result:
    tables = system.tables
    return system_result(
        "check",
        system,
        finding=f"No problems: {system.facts()['size']}, read from {count(tables.files.height, 'table')}.",
        figures={},
        tables={
            "files": tables.files.clone,
            "totals": partial(institution_totals, tables),
            "classes": partial(class_rules, tables),
            "durations": partial(duration_routes, tables),
            "positions": lambda: system.holdings,
            **({"swaps": lambda: system.swaps} if tables.swaps.height else {}),
        },
    )


def _check_small_table(path: Path, settings: SystemSettings, findings: Findings) -> Result:
    schema = _SMALL_TABLES[name_key(table_stem(path))]
    table = read_table(open_file(path, path.name, schema.name, findings), [schema], settings.spelling, findings)
    if schema is INSTITUTIONS:
        understood = institutions_of(table)
    elif schema is HISTORY:
        understood = history_of(table)
    elif schema is MARKETS:
        understood = markets_of(table)
    else:
        overrides_of(table, Names(_markets_in(path.resolve().parent, settings, findings)["class"].to_list()))
        understood = table.rows.drop("row")
    findings.raise_problems()
    finding = f"No problems: the {schema.name} table has {count(table.rows.height, 'row')}."
    tables = {"files": files_table(findings).clone, schema.name: understood.clone}
    figures = {"unit": settings.unit, "currency": settings.currency or None}
    return make_result(
        "check", finding, figures, tables, findings.notes, settings=settings.record(), inputs=findings.hashes
    )


def _markets_in(folder: Path, settings: SystemSettings, findings: Findings) -> pl.DataFrame:
    if (file := table_beside(folder, "markets")) is None:
        return markets_of(None)
    sheet = open_file(file, file.name, "markets", findings)
    return markets_of(read_table(sheet, [MARKETS], settings.spelling, findings))


def _holdings_alone(path: Path, folder: Path, settings: SystemSettings, findings: Findings) -> System:
    """A holdings file, with the markets table beside it if there is one. Its holders are taken on trust."""
    markets = _markets_in(folder, settings, findings)
    table = read_holdings_table(open_file(path, path.name, "holdings", findings), settings, findings)
    written = table.rows["institution"].drop_nulls().unique(maintain_order=True).to_list()
    holders = [*{name_key(name): name for name in reversed(written)}.values()][::-1] or [table_stem(path)]
    owner = None if written else holders[0]
    lots = lots_of(table, Holders(Names(holders), owner), Names(markets["class"].to_list()), settings)
    findings.raise_problems()
    institutions = unlisted_institutions(holders)
    return assemble(path.name, institutions, markets, overrides_of(None, None), [lots], settings, findings)
