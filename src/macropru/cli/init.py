from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write into.")]) -> None:
    """Write the sample's input files, to edit. No file is ever replaced.

    \b
    Example:
      macropru init my-system
    """
    from macropru.core.prices import SAMPLE_MARKET, SAMPLE_TREASURY
    from macropru.report.publish import publishing
    from macropru.sample.annuity_writers import WRITERS_FOLDER
    from macropru.sample.prices import price_files
    from macropru.sample.swap_users import INDUSTRY_FOLDER
    from macropru.sample.system import sample_files
    from macropru.sample.tables import DEMO_RISK_BUDGET

    files = sample_files() | price_files()
    with publishing(folder, replaceable=False) as staged:
        for name, text in files.items():
            (staged / name).parent.mkdir(exist_ok=True)
            (staged / name).write_bytes(text.encode())
    typer.echo(f"Wrote the sample to {folder}: {', '.join(files)}.")
    scenario, prices, groups, caps = (
        f'"{folder / name}"' for name in ("scenario.toml", "prices.csv", "groups.csv", "caps.csv")
    )
    typer.echo("Edit the files, then run:")
    typer.echo(f'  macropru stress "{folder}" --scenario {scenario} --risk-budget {DEMO_RISK_BUDGET}')
    typer.echo(
        f"  macropru gamma {prices} --market {SAMPLE_MARKET} --treasury {SAMPLE_TREASURY} --groups {groups} "
        f"--caps {caps}"
    )
    typer.echo(
        f'  macropru margin "{folder / INDUSTRY_FOLDER}" --cleared-since 2013-06-10 --hold-short-rate 2015-06-30'
    )
    typer.echo(f'  macropru guarantees "{folder / WRITERS_FOLDER}"')
