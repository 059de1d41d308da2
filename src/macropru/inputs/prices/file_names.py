"""The symbol that a file's name gives, for a table that names none."""

import re
from pathlib import Path

from macropru.inputs.reader.sources import table_stem

_DATES = r"(?<![0-9])(?:19|20)\d\d(?:[-_.]?\d\d){2}(?![0-9])"
_NO_SYMBOL = re.compile(
    r"(?i)\d+(s|m|h|d|min|mins|minutes?)|(19|20)\d\d|\d{1,2}|minutes?|intraday|daily|trades?|quotes?|bars?|prices?|sample"
    r"|history|ohlcv?|nyse|nasdaq|cme|cbot|utc|rth|taq|wrds|lseg|oanda|yfinance|yahoo|polygon|firstrate|bloomberg|stooq|us"
    r"|lean|quantconnect|kibot|databento|alpaca|topstepx|alphavantage|ibkr"
)


def symbol_of_file(path: Path) -> str:
    """The first word in capitals, or else the first word, that is not a date, a frequency or a vendor."""
    stem = table_stem(path)
    words = [word.strip("-") for word in re.split(r"(?<=.)[_. ]", re.sub(_DATES, "_", stem))]
    words = ["-".join(part for part in word.split("-") if not _NO_SYMBOL.fullmatch(part)) for word in words]
    if not (words := [word.strip("_") for word in words if word.strip("_")]):
        # QuantConnect keeps 20131009_trade.zip in a folder named after the symbol.
        return (
            path.resolve().parent.name if re.search(_DATES, stem) else re.split(r"(?<=.)[_.]", path.name)[0]
        ).upper()
    word = next((word for word in words if word.isupper()), words[0])
    return (f"{word}_USD" if f"{word}_USD" in stem else word).upper()
