"""Clocks, memory, and processes of their own for what is measured."""

import multiprocessing
import os
import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar, TypeVarTuple

import numpy as np

from heartseek.transcriber.batch.startup import tune_process

Item = TypeVar("Item")
Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")

_TURNS = 5


def timed(
    work: Callable[[Item], Value],
    items: Iterable[Item],
    clock: Callable[[], float] = time.perf_counter,
) -> tuple[list[Value], list[float]]:
    """What `work` gives for each item, and the milliseconds that each took."""
    values, times_ms = [], []
    for item in items:
        started_s = clock()
        values.append(work(item))
        times_ms.append(1000 * (clock() - started_s))
    return values, times_ms


class Times(NamedTuple):
    each_ms: list[float]
    cpu_ms: float
    """The mean for an item, over all threads."""


def times_and_cpu_ms(work: Callable[[Item], object], items: Iterable[Item]) -> Times:
    started_s = time.process_time()
    times_ms = timed(work, items)[1]
    return Times(times_ms, 1000 * (time.process_time() - started_s) / len(times_ms))


def in_turns(
    contenders: Sequence[Callable[[], Value]], times_ms: Callable[[Value], Sequence[float]]
) -> list[Value]:
    """The middle run of each. They alternate, so that they share the host's slow spells."""
    rounds = [[run() for run in contenders] for _ in range(_TURNS)]
    return [
        sorted(runs, key=lambda run: p50(times_ms(run)))[_TURNS // 2]
        for runs in zip(*rounds, strict=True)
    ]


def p50(values: Sequence[float]) -> float:
    return float(np.median(values))


def p50_and_p95(times: Sequence[float], unit: str = "ms") -> list[str]:
    digits = 1 if unit == "ms" else 2
    return [f"{each:,.{digits}f} {unit}" for each in np.percentile(times, (50, 95))]


def in_own_process(work: Callable[[*Arguments], Value], *arguments: *Arguments) -> Value:
    """With the settings that the `heartseek` command has."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), tune_process) as process:
        return process.submit(work, *arguments).result()


def peak_mb() -> float:
    """The most that this process had resident. `getrusage` would count its parent's peak too."""
    return int(_field("/proc/self/status", "VmHWM").split()[0]) * 1024 / 1e6


def hardware() -> str:
    memory_gib = int(_field("/proc/meminfo", "MemTotal").split()[0]) / 2**20
    processor = _field("/proc/cpuinfo", "model name") or platform.machine()
    return (
        f"Measured on {len(os.sched_getaffinity(0))} cores of {processor} with "
        f"{memory_gib:.0f} GiB, under Linux and Python {platform.python_version()}."
    )


def _field(path: str, name: str) -> str:
    found = re.search(rf"^{name}\s*:\s*(.*)", Path(path).read_text(), re.MULTILINE)
    return found[1] if found else ""
