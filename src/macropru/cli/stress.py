from pathlib import Path
from typing import Annotated, Any

import typer

from macropru.cli.options import AsOf, Currency, DateOrder, Decimal, Out, Unit, entries, option, working

_IMPACTS = (
    "cetorelli (the default), greenwood, duarte-eisenbach, cont-schaanning-1d, cont-schaanning-20d or "
    "cont-schaanning-100d; or basis points per 10 billion sold, for every class."
)
_LIABILITY_SHOCK = "A scenario key that the fire-sale test notes and leaves out."


def stress(
    context: typer.Context,
    system: Annotated[Path, typer.Argument(metavar="SYSTEM", help="A folder of tables, or one workbook.")],
    scenario: Annotated[str | None, option("NAME|FILE", "clerc, or a TOML file. Flags override it.")] = None,
    rates: Annotated[list[str] | None, option("SHIFT", "Like 100bp; or by maturity, 2=50bp,30=150bp.")] = None,
    spreads: Annotated[list[str] | None, option("CLASS=SHIFT", "Like corporate=150bp. Repeatable.")] = None,
    prices: Annotated[list[str] | None, option("NAME=CHANGE", "By class or asset, like ES=-10%. Repeatable.")] = None,
    equities: Annotated[str | None, option("CHANGE", "The change in equity prices, like -20%.")] = None,
    illiquid_bonds: Annotated[str | None, option("CHANGE", "The change in illiquid classes' prices.")] = None,
    shock_institution: Annotated[list[str] | None, option("NAME=CHANGE", "Shock one firm's assets alone.")] = None,
    guarantees: Annotated[str | None, option("CHANGE", _LIABILITY_SHOCK)] = None,
    downgrades: Annotated[str | None, option("SHARE", _LIABILITY_SHOCK)] = None,
    surrenders: Annotated[str | None, option("SHARE", _LIABILITY_SHOCK)] = None,
    risk_budget: Annotated[str | None, option("SHARE", "For firms with none: 34% (the default), or leverage.")] = None,
    liquidation: Annotated[str | None, option("RULE", "waterfall (the default), illiquid-first or pro-rata.")] = None,
    price_impact: Annotated[str | None, option("PRESET|BP", _IMPACTS)] = None,
    max_drop: Annotated[str | None, option("SHARE", "How far sales can push a price down (50%).")] = None,
    rounds: Annotated[int | None, option("N", "Stop after N rounds, and not when sales vanish.")] = None,
    linear: Annotated[bool, typer.Option("--linear", help="Greenwood's closed form: one round, no caps.")] = False,
    as_of: AsOf = None,
    unit: Unit = None,
    currency: Currency = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    out: Out = Path("macropru-stress"),
) -> None:
    """Shock a system, run the fire-sale cascade, and write its report.

    With no shock given, rates rise by 100bp.

    \b
    Example:
      macropru stress insurers/ --rates 200bp --spreads corporate=150bp --out out/
    """
    import macropru as mp
    from macropru.report.layouts import page_of
    from macropru.report.terminal import show

    with working(context, "Running the stress test"):
        shocks: dict[str, Any] = {
            "rates": rates[0] if rates and len(rates) == 1 and "=" not in rates[0] else entries("rates", rates),
            "spreads": entries("spreads", spreads),
            "prices": entries("prices", prices),
            "shock_institution": entries("shock_institution", shock_institution),
            "equities": equities,
            "illiquid_bonds": illiquid_bonds,
            "guarantees": guarantees,
            "downgrades": downgrades,
            "surrenders": surrenders,
        }
        shock = None
        if scenario is not None:
            shock = mp.read_scenario(scenario, **shocks)
        elif any(size is not None for size in shocks.values()):
            shock = mp.Scenario(**shocks)
        result = mp.stress_test(
            mp.read_system(system, as_of=as_of, unit=unit, currency=currency, decimal=decimal, date_order=date_order),
            shock,
            risk_budget=risk_budget,
            liquidation=liquidation,
            price_impact=price_impact,
            max_drop=max_drop,
            rounds=rounds,
            linear=linear,
        )
        report = mp.save(result, out)
    show(page_of(result))
    typer.echo(f"Report: {report}")
