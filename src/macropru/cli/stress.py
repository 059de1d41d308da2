from pathlib import Path
from typing import Annotated, Any

import typer

from macropru.cli import options
from macropru.cli.options import AsOf, Currency, DateOrder, Decimal, Out, Unit, entries, option, scenario_from, working
from macropru.core.errors import refuse

_IMPACTS = (
    "cetorelli (the default), greenwood, duarte-eisenbach, cont-schaanning-1d, cont-schaanning-20d or "
    "cont-schaanning-100d; or basis points per 10 billion sold, for every class."
)
_CHANNELS = "risk-budget, margin, surrenders or capital. Without it, all that have data."
_POLICY = (
    "gate=0%, rbc-target=80%, marked=0%, buyer=corporate:50% or bonds-as-margin, with or without its size; a TOML "
    "file; or none. Repeatable. Without it, all that could act."
)
_OF_ONE_SCENARIO = (
    "scenario",
    "policy",
    "reverse",
    "reverse_loss",
    "reverse_limit",
    "gamma",
    "treasury_duration",
    "previous",
)


def stress(
    context: typer.Context,
    system: Annotated[Path, typer.Argument(metavar="SYSTEM", help="A folder of tables, or one workbook.")],
    scenario: options.ScenarioName = None,
    scenarios: Annotated[Path | None, option("FILE", "A table with a scenario a row, to run them all.")] = None,
    rates: options.Rates = None,
    replay: Annotated[str | None, option("FROM:TO", "The curve's actual move, like 2021-12-31:2022-12-30.")] = None,
    spreads: options.Spreads = None,
    prices: options.Prices = None,
    equities: options.Equities = None,
    illiquid_bonds: options.IlliquidBonds = None,
    shock_institution: Annotated[list[str] | None, option("NAME=CHANGE", "Shock one firm's assets alone.")] = None,
    guarantees: options.Guarantees = None,
    downgrades: options.Downgrades = None,
    surrenders: options.Surrenders = None,
    channels: Annotated[list[str] | None, option("NAMES", _CHANNELS)] = None,
    risk_budget: Annotated[str | None, option("SHARE", "For firms with none: 34% (the default), or leverage.")] = None,
    liquidation: Annotated[str | None, option("RULE", "waterfall (the default), illiquid-first or pro-rata.")] = None,
    price_impact: Annotated[str | None, option("PRESET|BP", _IMPACTS)] = None,
    max_drop: Annotated[str | None, option("SHARE", "How far sales can push a price down (50%).")] = None,
    rounds: Annotated[int | None, option("N", "Stop after N rounds, and not when sales vanish.")] = None,
    linear: Annotated[bool, typer.Option("--linear", help="Greenwood's closed form: one round, no caps.")] = False,
    surrender_rate_slope: Annotated[str | None, option("SHARE", "Leaves for each 100bp that rates rise (1%).")] = None,
    surrender_loss_slope: Annotated[str | None, option("SHARE", "Leaves if all equity is lost (5%).")] = None,
    market_data: options.MarketData = None,
    curve: options.Curve = None,
    cleared_since: options.ClearedSince = None,
    marked: options.Marked = None,
    rbc_target: options.RbcTarget = None,
    parameters: options.Parameters = None,
    calibration: options.Calibration = True,
    policy: Annotated[list[str] | None, option("NAME|FILE", _POLICY)] = None,
    reverse: Annotated[
        bool, typer.Option("--reverse", help="Find the smallest multiple at which something gives.")
    ] = False,
    reverse_loss: Annotated[str | None, option("SHARE", "Of the system's equity, for --reverse (50%).")] = None,
    reverse_limit: Annotated[str | None, option("MULTIPLE", "The largest that --reverse tries (10).")] = None,
    gamma: Annotated[Path | None, option("DIR", "A result of gamma, for the stock market's cross-check.")] = None,
    treasury_duration: Annotated[str | None, option("YEARS", "Of the bond behind a column of gamma (8).")] = None,
    previous: Annotated[Path | None, option("DIR", "An earlier result, to set each indicator beside.")] = None,
    as_of: AsOf = None,
    unit: Unit = None,
    currency: Currency = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    map: options.Map = None,
    fx: options.Fx = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: Out = Path("macropru-stress"),
) -> None:
    """Shock a system, run the fire-sale cascade through every channel that has data, and write its report.

    With no shock given, rates rise by 100bp.

    \b
    Example:
      macropru stress insurers --rates 200bp --surrenders 10% --reverse --out out
      macropru stress insurers --scenarios insurers/scenarios.csv --out sweep
    """
    with working(context, "Running the stress test"):
        import macropru as mp

        flags = context.params
        _refuse_flags_of_the_other_kind(flags)
        if scenarios is None:
            shock = scenario_from(flags)
            replays = bool(shock and shock.replay)
        else:
            spelling = options.spelling_from(flags)
            many = mp.read_scenarios(scenarios, decimal=decimal, map=spelling["map"], **options.shocks_from(flags))
            replays = any(own.replay for own in many.values())
        read = mp.read_system(system, **options.system_settings_from(flags))
        needs_curves = read.tables.swaps.height or replays or market_data
        curves = options.market_data_from(market_data, flags) if needs_curves else None
        keywords = options.keywords_of(mp.stress_test, flags, parameters=entries("parameters", parameters))
        if scenarios is not None:
            assumptions = {key: own for key, own in keywords.items() if key not in _OF_ONE_SCENARIO}
            result = mp.stress_sweep(read, many, curves, **options.running_from(flags), **assumptions)
        else:
            keywords["policy"] = mp.read_policies(*policy) if policy else None
            keywords |= {key: flags[key] and mp.read_result(flags[key]) for key in ("gamma", "previous")}
            result = mp.stress_test(read, shock, curves, **keywords)
        report = mp.save(result, out)
    options.finish(result, report)


def _refuse_flags_of_the_other_kind(flags: dict[str, Any]) -> None:
    if flags["scenarios"] is None:
        if flags["scheduler"] is not None:
            raise refuse("serves only a table of scenarios", "Give --scenarios FILE, or leave it out.", "scheduler")
    elif single := [key for key in _OF_ONE_SCENARIO if flags[key]]:
        raise refuse("cannot go with --scenarios", "Run the scenario that you want it for on its own.", single[0])
