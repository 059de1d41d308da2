from pathlib import Path

import typer

from macropru.cli.options import Out, working


def demo(context: typer.Context, out: Out = Path("macropru-demo")) -> None:
    """Run every analysis on the built-in sample.

    \b
    Example:
      macropru demo --out demo/
    """
    import macropru as mp
    from macropru.report.layouts import page_of
    from macropru.report.save import save_together
    from macropru.report.terminal import show

    with working(context, "Running the sample"):
        results = {"stress": mp.stress_test(mp.sample_system(), mp.read_scenario("clerc"))}
        report = save_together(results, out)
    for result in results.values():
        show(page_of(result))
    typer.echo(f"Report: {report}")
