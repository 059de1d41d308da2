"""What the authorities could do."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from macropru.core.frozen import FrozenDict
from macropru.core.quantities import SHARE, SOME_OF_IT
from macropru.core.settings import Settings, entries_in

USUAL_CUT = 0.5


def _cuts(written: object) -> Mapping[str, float]:
    if written is True:
        return FrozenDict()
    if isinstance(written, str):
        name, _, cut = written.partition(":")
        name, cut = ("", name) if name[:1].isdigit() and not cut else (name, cut)
        written = {name: cut or USUAL_CUT}
    return FrozenDict(entries_in(written, SHARE, 'corporate = "50%"', lambda name: str(name).strip()))


class Policies(Settings):
    """Each that is given runs beside the case without it. True takes the size in brackets, and False leaves it out.

    gate             surrenders and redemptions are capped at this share of what could leave (0%)
    rbc_target       insurers restore only this share of their RBC ratio (80%)
    marked           only this share of a fire sale's discount is written down (0%)
    buyer            a buyer of last resort cuts price impact, by class (by 50%, where the spillover is largest)
    bonds_as_margin  eligible bonds are accepted as variation margin
    """

    gate: Annotated[float | None, PlainValidator(lambda size: 0.0 if size is True else SHARE.parse(size))] = None
    rbc_target: Annotated[
        float | None, PlainValidator(lambda size: 0.8 if size is True else SOME_OF_IT.parse(size))
    ] = None
    marked: Annotated[float | None, PlainValidator(lambda size: 0.0 if size is True else SHARE.parse(size))] = None
    buyer: Annotated[Mapping[str, float] | None, PlainValidator(_cuts)] = None
    bonds_as_margin: bool | None = None

    def __init__(self, /, **policies: Any) -> None:
        super().__init__(**{key.replace("-", "_"): None if size is False else size for key, size in policies.items()})
