"""Help that puts a flag under the same heading in every command."""

from typing import Any

from typer.core import TyperCommand

_ASSUMPTIONS = "Settings of the analysis"
_HEADINGS = {
    "The shock": "scenario scenarios rates replay spreads prices equities illiquid_bonds shock_institution guarantees "
    "downgrades surrenders",
    _ASSUMPTIONS: "",
    "Further results": "reverse reverse_loss reverse_limit gamma previous explain basket",
    "Reading the files": "as_of unit currency decimal date_order map fx tz stamp exchange columns date start end",
    "Running": "workers scheduler out full timeout retries mirror help",
}
_HEADING_OF = {name: heading for heading, names in _HEADINGS.items() for name in names.split()}


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in ("Arguments", *_HEADINGS)}
        for own in self.get_params(ctx):
            if own.param_type_name == "argument":
                sections["Arguments"].append((own.metavar or "", getattr(own, "help", "")))
            elif record := own.get_help_record(ctx):
                sections[_HEADING_OF.get(own.name or "", _ASSUMPTIONS)].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
