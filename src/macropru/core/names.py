"""Look names up in any case or spacing."""

from collections.abc import Sequence

from macropru.core.wording import name_key


class Names:
    """Known names, each with its position as its id."""

    def __init__(self, names: Sequence[str | None], *aliases: Sequence[str | None]) -> None:
        """Each list of `aliases` runs beside the names."""
        self.names = [name for name in names if name is not None]
        self._ids = {
            name_key(name): place for own in (*aliases, names) for place, name in enumerate(own) if name is not None
        }

    def id_of(self, name: str) -> int | None:
        return self._ids.get(name_key(name))
