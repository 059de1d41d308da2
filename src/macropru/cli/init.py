from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write into.")]) -> None:
    """Write the sample's input files, to edit. No file is ever replaced.

    \b
    Example:
      macropru init my-system
    """
    from macropru.report.publish import publishing
    from macropru.sample.system import sample_files

    files = sample_files()
    with publishing(folder, replaceable=False) as staged:
        for name, text in files.items():
            (staged / name).write_bytes(text.encode())
    typer.echo(f"Wrote the sample to {folder}: {', '.join(files)}.")
    typer.echo(f'Edit the files, then run: macropru stress "{folder}" --scenario "{folder / "scenario.toml"}"')
