"""What the benchmarks share."""

import multiprocessing
import os
import platform
import re
import resource
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")
REPEATS = 3


@dataclass(frozen=True)
class Measured:
    seconds: float
    gigabytes: float
    value: Any = None


@dataclass(frozen=True)
class Row:
    """`met` is None where there is no target."""

    work: str
    ours: Measured
    beside: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = "" if self.met is None else ": met" if self.met else ": **missed**"
        memory = f"{self.ours.gigabytes:.2f}" if self.ours.gigabytes else ""
        cells = (self.work, seconds(self.ours.seconds), memory, self.beside, self.ratio, self.target + verdict)
        return f"| {' | '.join(cells)} |"


def seconds(time: float) -> str:
    return f"{time:,.0f}" if time >= 100 else f"{time:.3g}"


def _with_memory_limit(row: Row, gigabytes: float) -> Row:
    if not gigabytes:
        return row
    target = ", ".join(filter(None, (row.target, f"under {gigabytes:g} GB")))
    return replace(row, target=target, met=row.met is not False and row.ours.gigabytes < gigabytes)


def as_long(work: str, ours: Measured, peer: str, its: float, most: float = 0, gigabytes: float = 0) -> Row:
    ratio = ours.seconds / its
    target, met = (f"at most {most:g}×", ratio <= most) if most else ("", None)
    row = Row(work, ours, f"{peer}: {seconds(its)} s", f"{ratio:.1f}× as long", target, met)
    return _with_memory_limit(row, gigabytes)


def as_fast(work: str, ours: Measured, peer: str, its: float, least: float = 0, gigabytes: float = 0) -> Row:
    ratio = its / ours.seconds
    target, met = (f"at least {least:,g}×", ratio >= least) if least else ("", None)
    row = Row(work, ours, f"{peer}: {seconds(its)} s", f"{ratio:,.0f}× as fast", target, met)
    return _with_memory_limit(row, gigabytes)


def within(work: str, ours: Measured, most: float, gigabytes: float = 0) -> Row:
    return _with_memory_limit(Row(work, ours, target=f"under {most:g} s", met=ours.seconds < most), gigabytes)


def tenfold(work: str, ours: Measured, usual: Measured) -> Row:
    """A tenth over ten times is still "about" that."""
    ratio = ours.seconds / usual.seconds
    beside = f"a tenth of it: {seconds(usual.seconds)} s, {usual.gigabytes:.2f} GB"
    return Row(work, ours, beside, f"{ratio:.1f}× as long", "about 10× at most", ratio <= 11)


def timed(work: Callable[[], Value], repeats: int = REPEATS) -> Measured:
    """The median time, the process's peak memory so far, and the last result."""
    times = []
    for _ in range(repeats):
        value = None  # free the last result before the next is made
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return Measured(statistics.median(times), _peak_gigabytes(), value)


def apart(function: Callable[..., Value], *arguments: object) -> Value:
    """In a process of its own, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _from_proc(file: str, key: str) -> str:
    path = Path("/proc", file)
    found = re.search(rf"^{key}\s*:\s*(.*?)(?: kB)?$", path.read_text(), re.MULTILINE) if path.exists() else None
    return found[1] if found else ""


def _peak_gigabytes() -> float:
    """On Linux, getrusage would count the parent's peak too."""
    kilobytes = _from_proc("self/status", "VmHWM")
    return (int(kilobytes) * 1024 if kilobytes else resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 1e9


def machine() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    processor, python = _from_proc("cpuinfo", "model name") or platform.processor(), platform.python_version()
    return f"{os.cpu_count()} cores ({processor}), {memory:.0f} GB, {platform.system()}, Python {python}"
