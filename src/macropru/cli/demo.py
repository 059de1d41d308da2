from pathlib import Path

import typer

from macropru.cli.options import Out, working


def demo(context: typer.Context, out: Out = Path("macropru-demo")) -> None:
    """Run every analysis on the built-in sample.

    \b
    Example:
      macropru demo --out demo/
    """
    with working(context, "Running the sample"):
        import macropru as mp
        from macropru.core.prices import SAMPLE_MARKET, SAMPLE_TREASURY
        from macropru.report.layouts import page_of
        from macropru.report.save import save_together
        from macropru.report.terminal import show
        from macropru.sample.swap_users import PAPER_ASSUMPTIONS
        from macropru.sample.tables import DEMO_RISK_BUDGET

        results = {
            "stress": mp.stress_test(
                mp.sample_system(), mp.read_scenario("rates-and-stocks"), risk_budget=DEMO_RISK_BUDGET, reverse=True
            ),
            "gamma": mp.realized_gamma(
                mp.sample_prices(), SAMPLE_MARKET, SAMPLE_TREASURY, market_data=mp.sample_market_data()
            ),
            "margin": mp.project_margin(mp.sample_swap_users(), paths=2_000, **PAPER_ASSUMPTIONS),
            "guarantees": mp.guarantee_stress(mp.sample_annuity_writers()),
        }
        report = save_together(results, out)
    for result in results.values():
        show(page_of(result))
        typer.echo()
    typer.echo(f"Report: {report}")
