from pathlib import Path
from typing import Annotated

import typer

from macropru.cli import options
from macropru.cli.options import AsOf, Currency, DateOrder, Decimal, Out, Unit, option, scenario_from, working

_IMPACTS = (
    "cetorelli (the default), greenwood, duarte-eisenbach, cont-schaanning-1d, cont-schaanning-20d or "
    "cont-schaanning-100d; or basis points per 10 billion sold, for every class."
)


def stress(
    context: typer.Context,
    system: Annotated[Path, typer.Argument(metavar="SYSTEM", help="A folder of tables, or one workbook.")],
    scenario: options.ScenarioName = None,
    rates: options.Rates = None,
    spreads: options.Spreads = None,
    prices: options.Prices = None,
    equities: options.Equities = None,
    illiquid_bonds: options.IlliquidBonds = None,
    shock_institution: Annotated[list[str] | None, option("NAME=CHANGE", "Shock one firm's assets alone.")] = None,
    guarantees: options.Guarantees = None,
    downgrades: options.Downgrades = None,
    surrenders: options.Surrenders = None,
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
        shock = scenario_from(context.params)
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
