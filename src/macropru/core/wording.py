"""Numbers and names as they read in a sentence."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

WARNING = "Warning: "
_SCALES = ((1e12, "tn", "trillion"), (1e9, "bn", "billion"), (1e6, "m", "million"), (1e3, "k", "thousand"))


def warning(text: str) -> str:
    """A note that the reader must see before trusting the numbers."""
    return WARNING + text


def three_digits(number: float) -> str:
    if number == 0 or abs(number) < 1e-6:
        return "0"
    decimals = max(0, 2 - math.floor(math.log10(abs(number))))
    text = f"{number:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def scale_of(amount: float) -> tuple[float, str, str]:
    """The power of a thousand in which an amount reads best, with its suffix and its word."""
    return next((scale for scale in _SCALES if abs(amount) >= scale[0] * 0.9995), (1.0, "", ""))


def short_amount(amount: float) -> str:
    """12_400_000_000 reads "12.4bn"."""
    size, suffix, _ = scale_of(amount)
    return three_digits(amount / size) + suffix


def amount_in_words(amount: float) -> str:
    """1.43e12 reads "1,430 billion": price impact is quoted in billions, so sizes stay in them."""
    size, _, word = scale_of(min(amount, 1e9))
    return f"{amount / size:,.1f}".removesuffix(".0") + (f" {word}" if word else "")


def percent(share: float) -> str:
    return three_digits(100 * share) + "%"


def signed_percent(share: float) -> str:
    return f"{100 * share:+.6g}%"


def basis_points(rate: float) -> str:
    return f"{1e4 * rate:+.6g}bp"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def shortened(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 3] + "..."


def quoted(text: str, longest: int = 60) -> str:
    return f'"{shortened(text, longest)}"'


def printable(text: str) -> str:
    """Text without the control characters by which a name could drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def listed(items: Sequence[str], most: int = 8, last: str = "and") -> str:
    """A list in prose, cut short where it is long."""
    shown = list(items) if len(items) <= most else [*items[:most], f"{len(items) - most:,} more"]
    return f" {last} ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def name_key(name: str) -> str:
    """What is left of a name once case, spacing and the joining marks are set aside."""
    return re.sub(r"[\s_\-\u2010-\u2015]+", "", unicodedata.normalize("NFKC", name).casefold())


def nearest(name: str, known: Iterable[str], cutoff: float = 0.0) -> str | None:
    """The known name that looks most like `name`, if one is at least `cutoff` alike."""
    by_key = {name_key(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(name_key(name), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str], cutoff: float = 0.0) -> str:
    match = nearest(name, known, cutoff)
    return f"The nearest known one is {quoted(match)}." if match else ""
